// Answers with the status 200 + fib(the length of the path).
#include "guest.h"

#define TYPES "wasi:http/types@0.2.12"

IMPORT(TYPES, "[method]incoming-request.path-with-query") void path_of(int request, void *result);
IMPORT(TYPES, "[constructor]fields") int new_fields(void);
IMPORT(TYPES, "[constructor]outgoing-response") int new_response(int fields);
IMPORT(TYPES, "[method]outgoing-response.set-status-code") int set_status(int response, int status);
IMPORT(TYPES, "[static]response-outparam.set")
void respond(int out, int failed, int response, int, long long, int, int, int, int);

EXPORT("wasi:http/incoming-handler@0.2.12#handle") void handle(int request, int out) {
  struct {
    int is_present;
    string text;
  } path;
  path_of(request, &path);
  int response = new_response(new_fields());
  set_status(response, 200 + fib(path.text.length));
  respond(out, 0, response, 0, 0, 0, 0, 0, 0);
}
