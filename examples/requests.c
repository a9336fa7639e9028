// A program to try the provider `source` on. docs/tutorial.md shows how.
#include <stdio.h>
#include <string.h>

enum method { GET, PUT };
struct request { enum method method; const char *path; int size; };

static int quota = 100;

int handle(struct request *req) {
  if (strncmp(req->path, "/files/", 7) != 0)
    return -1;
  int cost = req->method == PUT ? req->size : 1;
  if (cost > quota)
    return -2;
  quota -= cost;
  return cost;
}

int main(void) {
  struct request requests[] = {
      {GET, "/files/a", 0}, {PUT, "/files/b", 60}, {GET, "/admin", 0}, {PUT, "/files/c", 70},
  };
  int served = 0;
  for (int n = 0; n < 4; n++)
    served += handle(&requests[n]) >= 0;
  printf("served %d of 4\n", served);
}
