// An empty data folder and database for one test, which go when it ends.
#pragma once

#include "heitml/config.hpp"

#include <string>
#include <string_view>

namespace heitml::develop::testing {

class ScratchData {
public:
    /// On a database server, makes a database beside the site's.
    explicit ScratchData(Config site);
    ScratchData(const ScratchData&) = delete;
    ScratchData& operator=(const ScratchData&) = delete;
    /// No connection to the database may be open any more.
    ~ScratchData();

    /// Turns a configuration of the site away from the real data.
    void divert(Config& config) const;

private:
    /// The error, or nothing.
    [[nodiscard]] std::string runOnServer(std::string_view verb) const;

    Config site_;
    std::string folder_;
    std::string database_;
};

} // namespace heitml::develop::testing
