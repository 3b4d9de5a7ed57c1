#include "cgi/develop/test/form.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace heitml::develop::testing {
namespace {

std::string typeOf(const Element& control) {
    return lowerCase(control.attribute("type").value_or(control.is(GUMBO_TAG_BUTTON) ? "submit" : "text"));
}

bool isButton(const Element& element) {
    return element.is(GUMBO_TAG_BUTTON) ||
           (element.is(GUMBO_TAG_INPUT) && (typeOf(element) == "submit" || typeOf(element) == "button" ||
                                            typeOf(element) == "reset" || typeOf(element) == "image"));
}

bool isTickable(const Element& control) {
    return typeOf(control) == "checkbox" || typeOf(control) == "radio";
}

bool takesText(const Element& control) {
    return !isButton(control) && !isTickable(control) && !control.is(GUMBO_TAG_SELECT) && typeOf(control) != "file";
}

std::string presetTextOf(const Element& control) {
    return control.is(GUMBO_TAG_TEXTAREA) ? control.rawText() : control.attribute("value").value_or("");
}

bool isDisabled(const Element& control) {
    const std::optional<Element> group = control.enclosing(GUMBO_TAG_FIELDSET);
    return control.has("disabled") || (group && isDisabled(*group));
}

/// A check box, a radio button or an option.
struct Choice {
    std::string value;
    std::string label;
    bool isChosen;
};

class Form {
public:
    Form(const Document& document, std::string_view label) : all_(document.root().descendants()) {
        std::vector<std::string> labels;
        for (const Element& element : all_) {
            if (!isButton(element) || typeOf(element) != "submit" || isDisabled(element) || !formOf(element))
                continue;
            labels.push_back(element.is(GUMBO_TAG_BUTTON) ? element.text()
                                                          : element.attribute("value").value_or("Submit"));
            if (!labels.back().empty() &&
                (sameName(labels.back(), label) || element.attribute("aria-label") == label)) {
                button_ = element;
                findControls();
                return;
            }
        }
        failMissing("button", label, labels);
    }

    /// An attribute of the form, which the button may overrule.
    [[nodiscard]] std::string setting(const char* name) const {
        return button_.attribute(concat("form", name).c_str()).value_or(form_.attribute(name).value_or(""));
    }

    void type(std::string_view key, const Data& value) {
        const auto found = findControl(key);
        const std::string name = nameOf(*found);
        // A hidden control may share its name with check boxes, to say that none is ticked.
        const auto isChoice = [&](const Element& control) {
            return nameOf(control) == name && !takesText(control) && !isButton(control);
        };
        if (std::ranges::any_of(controls_, isChoice)) {
            chosen_[name] = value;
            return;
        }
        // Several controls may share a name, and each takes one item of a list.
        auto control = found;
        for (const Data& item : itemsOf(value)) {
            control = std::find_if(control, controls_.cend(),
                                   [&](const Element& next) { return nameOf(next) == name && takesText(next); });
            if (control == controls_.cend())
                fail(concat("the form has fewer controls ", quote(name), " than there are values"));
            typed_[static_cast<std::size_t>(control++ - controls_.cbegin())] = textIn(item, name);
        }
    }

    [[nodiscard]] std::vector<Field> fields() const {
        std::vector<Field> fields;
        std::set<std::string> groupsDone;
        for (std::size_t index = 0; index < controls_.size(); ++index) {
            const Element& control = controls_[index];
            const std::string name = nameOf(control);
            const Data* const value = chosen_.contains(name) ? &chosen_.at(name) : nullptr;
            if (isButton(control))
                fields.push_back({name, control.attribute("value").value_or("")});
            else if (takesText(control))
                fields.push_back({name, typed_.contains(index) ? typed_.at(index) : presetTextOf(control)});
            else if (control.is(GUMBO_TAG_SELECT))
                addChoices(fields, name, optionsOf(control), value, control.has("multiple"));
            else if (typeOf(control) == "file")
                addUploads(fields, name, value);
            else if (groupsDone.insert(name).second)
                addChoices(fields, name, tickablesNamed(name), value, typeOf(control) == "checkbox");
        }
        return fields;
    }

private:
    static std::string nameOf(const Element& control) { return control.attribute("name").value_or(""); }

    /// By its whole name, or else the end of its name, or else its label.
    [[nodiscard]] std::vector<Element>::const_iterator findControl(std::string_view key) const {
        const auto find = [&](auto isMeant) {
            return std::ranges::find_if(controls_,
                                        [&](const Element& control) { return !isButton(control) && isMeant(control); });
        };
        // The library puts the form's id before a name, and `[]` or a dot after that of a list.
        const auto stemOf = [](const Element& control) {
            const std::string name = nameOf(control);
            return name.substr(0, name.find_last_not_of(".[]") + 1);
        };
        for (const auto found :
             {find([&](const Element& control) { return nameOf(control) == key; }),
              find([&](const Element& control) { return sameName(stemOf(control), key); }),
              find([&](const Element& control) { return endsWithIgnoringCase(stemOf(control), concat(".", key)); }),
              find([&](const Element& control) { return sameName(labelOf(control), key); })})
            if (found != controls_.end())
                return found;
        std::vector<std::string> names;
        for (const Element& control : controls_)
            if (!isButton(control) && typeOf(control) != "hidden")
                names.push_back(nameOf(control));
        failMissing("field", key, names);
    }

    [[nodiscard]] std::optional<Element> formOf(const Element& control) const {
        if (!control.has("form"))
            return control.enclosing(GUMBO_TAG_FORM);
        const auto found = std::ranges::find_if(
            all_, [&](const Element& element) { return element.attribute("id") == control.attribute("form"); });
        return found != all_.end() ? std::optional(*found) : std::nullopt;
    }

    void findControls() {
        form_ = formOf(button_).value_or(form_);
        std::ranges::copy_if(all_, std::back_inserter(controls_), [&](const Element& element) {
            const bool isControl = isButton(element) ? element == button_
                                                     : element.is(GUMBO_TAG_INPUT) || element.is(GUMBO_TAG_SELECT) ||
                                                           element.is(GUMBO_TAG_TEXTAREA);
            return isControl && !nameOf(element).empty() && !isDisabled(element) && formOf(element) == form_;
        });
    }

    [[nodiscard]] std::string labelOf(const Element& control) const {
        for (const Element& element : all_)
            if (element.is(GUMBO_TAG_LABEL) && control.has("id") && element.attribute("for") == control.attribute("id"))
                return element.text();
        const std::optional<Element> label = control.enclosing(GUMBO_TAG_LABEL);
        return label ? label->text() : control.attribute("aria-label").value_or("");
    }

    static std::vector<Choice> optionsOf(const Element& select) {
        std::vector<Choice> options;
        for (const Element& option : select.descendants())
            if (option.is(GUMBO_TAG_OPTION) && !option.has("disabled"))
                options.push_back(
                    {option.attribute("value").value_or(option.text()), option.text(), option.has("selected")});
        if (!select.has("multiple") && !options.empty() && std::ranges::none_of(options, &Choice::isChosen))
            options.front().isChosen = true;
        return options;
    }

    [[nodiscard]] std::vector<Choice> tickablesNamed(const std::string& name) const {
        std::vector<Choice> boxes;
        for (const Element& control : controls_)
            if (isTickable(control) && nameOf(control) == name)
                boxes.push_back({control.attribute("value").value_or("on"), labelOf(control), control.has("checked")});
        return boxes;
    }

    static void choose(std::vector<Choice>& choices, const std::string& wanted) {
        auto found = std::ranges::find(choices, wanted, &Choice::value);
        found = found != choices.end() ? found : std::ranges::find(choices, wanted, &Choice::label);
        if (found == choices.end()) {
            std::vector<std::string> labels(choices.size());
            std::ranges::transform(choices, labels.begin(), [](const Choice& choice) {
                return choice.label.empty() ? choice.value : choice.label;
            });
            failMissing("choice", wanted, labels);
        }
        found->isChosen = true;
    }

    static void addChoices(std::vector<Field>& fields, const std::string& name, std::vector<Choice> choices,
                           const Data* value, bool allowsSeveral) {
        const bool* const isTicked = std::get_if<bool>(value);
        if (isTicked != nullptr && *isTicked && choices.size() > 1)
            fail(concat("the field ", quote(name), " has several choices, so name the ones that are meant"));
        for (Choice& choice : choices)
            choice.isChosen = value == nullptr ? choice.isChosen : isTicked != nullptr && *isTicked;
        for (const Data& item : value != nullptr && isTicked == nullptr ? itemsOf(*value) : std::vector<Data>())
            choose(choices, textIn(item, name));
        std::erase_if(choices, [](const Choice& choice) { return !choice.isChosen; });
        if (!allowsSeveral && choices.size() > 1) {
            if (value != nullptr)
                fail(concat("the field ", quote(name), " takes only one choice"));
            // Of several that the page marks, a browser keeps the last.
            choices.erase(choices.begin(), choices.end() - 1);
        }
        for (const Choice& choice : choices)
            fields.push_back({name, choice.value});
    }

    std::vector<Element> all_;
    Element button_ = all_.front();
    Element form_ = all_.front();
    std::vector<Element> controls_;
    /// By the index of the control.
    std::map<std::size_t, std::string> typed_;
    /// For choices and files, by their name.
    std::map<std::string, Data> chosen_;
};

std::string withBrowsersLineBreaks(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const bool hasBreak = text.find_first_of("\r\n") != std::string_view::npos;
        result.append(takeLine(text)).append(hasBreak ? "\r\n" : "");
    }
    return result;
}

} // namespace

Submission submitForm(const Document& document, std::string_view button, const DataObject& typed) {
    Form form(document, button);
    for (const auto& [name, value] : typed)
        form.type(name, value);
    std::vector<Field> fields = form.fields();
    for (Field& field : fields)
        if (!field.upload)
            field.value = withBrowsersLineBreaks(field.value);
    const std::string action = form.setting("action");
    if (!equalsIgnoringCase(form.setting("method"), "post"))
        return {"GET", concat(action.substr(0, action.find_first_of("?#")), "?", urlEncoded(fields))};
    Submission request{"POST", action};
    setBody(request, fields, equalsIgnoringCase(form.setting("enctype"), "multipart/form-data"));
    return request;
}

} // namespace heitml::develop::testing
