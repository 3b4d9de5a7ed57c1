// cgicc includes <iostream>, which builds the standard streams and every locale facet before main. Nothing in this
// program uses those streams, so the linker sends the constructor and destructor of std::ios_base::Init here.
extern "C" void __wrap__ZNSt8ios_base4InitC1Ev() {}
extern "C" void __wrap__ZNSt8ios_base4InitD1Ev() {}
