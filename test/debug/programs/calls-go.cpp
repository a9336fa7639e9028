// A native `main` for a library that exports `go`.
extern "C" int go(int n);
int main() { return go(4) == 0; }
