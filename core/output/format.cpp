#include "output/format.hpp"

#include "support/failure.hpp"

namespace heitml {
namespace {

constexpr std::size_t largestNumber = 1000000;

class FormatReader {
public:
    explicit FormatReader(std::string_view text) : whole_(text), rest_(text) {}

    Format read() {
        Format format;
        if (const std::size_t sign = rest_.rfind('%'); sign != std::string_view::npos) {
            format.separator = rest_.substr(0, sign);
            rest_.remove_prefix(sign + 1);
        }
        format.context = take("AHTFUPJQ");
        if (format.context == 'F')
            take("T");
        readOptions(format, "nh-0+");
        format.width = takeNumber();
        if (take(".") != '\0')
            format.precision = takeNumber();
        readOptions(format, "nh");
        format.letter = take("ixfeEgst");
        if (!rest_.empty())
            refuse(concat(quote(rest_), " is not expected there"));
        return format;
    }

private:
    [[noreturn]] void refuse(std::string_view cause) const {
        fail(concat(quote(whole_), " is not a format: ", cause),
             "a format is [SEPARATOR%], one of A H T F FT U P J Q, options, and one of i x f e E g s t");
    }

    char take(std::string_view characters) {
        if (rest_.empty() || characters.find(rest_.front()) == std::string_view::npos)
            return '\0';
        const char character = rest_.front();
        rest_.remove_prefix(1);
        return character;
    }

    /// `h` asks for a bound parameter, which a value in SQL always is.
    void readOptions(Format& format, std::string_view options) {
        while (const char option = take(options)) {
            format.showsNames = format.showsNames || option == 'n';
            format.alignsLeft = format.alignsLeft || option == '-';
            format.padsWithZeros = format.padsWithZeros || option == '0';
            format.showsPlus = format.showsPlus || option == '+';
        }
    }

    std::size_t takeNumber() {
        std::size_t number = 0;
        while (const char digit = take("0123456789"))
            if ((number = number * 10 + static_cast<std::size_t>(digit - '0')) > largestNumber)
                refuse(concat("a width or precision can be at most ", largestNumber));
        return number;
    }

    std::string_view whole_;
    std::string_view rest_;
};

} // namespace

Format Format::parse(std::string_view text) {
    return FormatReader(text).read();
}

} // namespace heitml
