// Multiplies two matrices.
#include <stdio.h>

enum { N = 40 };
double a[N][N], b[N][N], c[N][N];

__attribute__((noinline)) void multiply(void) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      for (int k = 0; k < N; k++)
        c[i][j] += a[i][k] * b[k][j];
}

int main(void) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      a[i][j] = i, b[i][j] = j;
  multiply();
  printf("corner %.0f\n", c[N - 1][N - 1]);
}
