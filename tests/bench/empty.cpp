// The floor for a CGI request: a program that loads the C library and does nothing.
int main() {}
