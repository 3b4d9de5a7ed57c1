#include "syntax/released/released_library.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

namespace heitml {
namespace {

/// The lists are words between blanks.
struct ReleasedFile {
    std::string_view name;
    std::string_view includes;
    std::string_view definitions;
};

constexpr auto files = std::to_array<ReleasedFile>({
    {"basic.hei", "std.hei", ""},
    {"cocounter.hei", "", "counter _storedHits _createCounterTable _countHit"},
    {"component.hei", "", "Component InlineComponent SimpleComponent SimpleInlineComponent nocompedit iscompediting"},
    {"formfields.hei", "sesform.hei",
     "_Field _TextField fieldtext fieldtextarea fieldemail _NumberField fieldinteger fieldreal fielddate "
     "fieldcheckbox _ChoiceField fieldselect fieldradio fieldfileupload"},
    {"mform.hei", "sesform.hei", "mailform mailtext mailformbutton"},
    {"ses.hei", "std.hei",
     "Interactive _requireSession _register _hasInput _takeInput _onsession _dropOldDrawings _hasValidToken "
     "_bindSessionFields _checkFieldName"},
    {"sesfield.hei", "ses.hei", "sessionForm sessionFi sessionButton"},
    {"sesform.hei", "ses.hei formfields.hei",
     "_Within _Form sesform _formName _countDrawing _formOf formbutton dfield"},
    {"std.hei", "", "stdinit stdins stdloc sa sarea sessionUrl sessionHidden sessionActive sessionRedirect"},
    {"stdlay.hei", "std.hei", "stdpage"},
});

constexpr std::string_view methods =
    "_marker _join _settleValue _takesInput _initial _isSecret _shown _frame _labelFollows _writeLabel _displayed "
    "_drawInput _textIn _tidy _remember _check _complain _read _readNumber _doubtfulSign _decimalAdvice _dateOf "
    "checkinput onsend _callCheckHooks _isStale _compose _perform _listValues registerme process _receive oncheck "
    "reject clear _isMeant _findSubject _addPlainFields _collectFields _draw _showsEarlierInput _identify "
    "_keepOutcomeBrief _write _refuse _pressedButton _carryOut _leave _fingerprint";

std::string_view takeWord(std::string_view& list) {
    const std::string_view word = list.substr(0, list.find(' '));
    list.remove_prefix(std::min(word.size() + 1, list.size()));
    return word;
}

bool holds(std::string_view list, std::string_view name) {
    while (!list.empty())
        if (equalsIgnoringCase(takeWord(list), name))
            return true;
    return false;
}

std::uint16_t bitOf(std::string_view name) {
    for (std::size_t index = 0; index < files.size(); ++index)
        if (files[index].name == name)
            return static_cast<std::uint16_t>(1U << index);
    return 0;
}

} // namespace

std::vector<std::string_view> ReleasedFiles::include(std::string_view file) {
    std::vector<std::string_view> names;
    const auto* const found = std::ranges::find(files, file, &ReleasedFile::name);
    if (found == files.end() || (bits_ & bitOf(file)) != 0)
        return names;
    bits_ |= bitOf(file);
    for (std::string_view list = found->includes; !list.empty();) {
        const std::vector<std::string_view> included = include(takeWord(list));
        names.insert(names.end(), included.begin(), included.end());
    }
    for (std::string_view list = found->definitions; !list.empty();)
        names.push_back(takeWord(list));
    return names;
}

bool ReleasedFiles::define(std::string_view name) const {
    return (bits_ & bitOf(releasedFileOf(name))) != 0;
}

std::string_view includeFor(std::string_view name, std::string_view definingFile) {
    if (const std::string_view released = releasedFileOf(name); !released.empty())
        return released;
    // These are parts of a file, and may not work without the rest.
    if (definingFile.starts_with("account"))
        return "accounts.hei";
    if (definingFile.starts_with("admin"))
        return "dbadmin.hei";
    // These serve some editions only, so a page includes the file that chooses between them.
    if (definingFile == "formaction.hei" || definingFile == "formcures.hei")
        return "sesform.hei";
    return definingFile == "dbinplaceform.hei" || definingFile == "dbstoredform.hei" ? "dbform.hei" : definingFile;
}

std::string_view releasedFileOf(std::string_view name) {
    for (const ReleasedFile& file : files)
        if (holds(file.definitions, name))
            return file.name;
    return {};
}

bool isReleasedMethod(std::string_view name) {
    return holds(methods, name);
}

} // namespace heitml
