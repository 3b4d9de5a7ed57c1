// The files that are never sent to a visitor.
#pragma once

#include <string>
#include <string_view>

namespace heitml::cgi {

/// A step starts with a dot, as `..` does. `.well-known` is public.
bool hasDotStep(std::string_view path);
/// Databases, source, and editors' copies of source.
bool hasPrivateName(std::string_view path);
/// A SQLite database or its log, whatever `dbname` called it. Asking leaves this process's locks on it alone.
bool belongsToDatabase(const std::string& path);

} // namespace heitml::cgi
