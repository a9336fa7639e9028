extern volatile int count;
static volatile int level = 20;

int use(int n) { return count + level + n; }
