volatile int count = 3;

int bump(int n) { return count += n; }
