// Clang describes the lengths of `local`, but not that of the rows which `given` points to.
struct opaque;

static int corner(int n, int m, int given[n][m], struct opaque *handle) {
  int local[n][m];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++) local[i][j] = 2 * given[i][j];
  return local[1][2]; // STOP
}

int main(void) {
  int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
  return corner(2, 3, grid, (struct opaque *)grid) - 12;
}
