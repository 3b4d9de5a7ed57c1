#include "tooling/page_sources.hpp"

#include "compiler/compiled_program.hpp"
#include "engine/catalog.hpp"
#include "engine/loader.hpp"
#include "engine/page_compiler.hpp"
#include "support/ascii.hpp"
#include "syntax/extent_observer.hpp"
#include "tooling/items.hpp"
#include "tooling/written_calls.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace heitml::tooling {
namespace {

class SourceReader final : private ExtentObserver {
public:
    SourceReader(const std::string& documentRoot, const Config& config, const Draft* draft)
        : documentRoot_(documentRoot), config_(config), heap_(Budget(config.maxTime, config.maxMemory)),
          loader_(config, documentRoot) {
        if (draft != nullptr)
            loader_.substitute = [this, draft](const std::string& path) {
                return normalPath(path) == draft->path ? loader_.decode(path, draft->bytes) : nullptr;
            };
    }
    SourceReader(const SourceReader&) = delete;
    SourceReader& operator=(const SourceReader&) = delete;
    ~SourceReader() override {
        while (!programs_.empty()) // A unit points into its parents.
            programs_.pop_back();
    }

    PageSources read(const Inspection::Run& run) {
        attempt(run.page, [&] { return compileMain(run.page); });
        for (const Inspection::Unit& unit : run.units)
            if (CompiledProgram* const parent = programOf(normalPath(unit.parentFile)))
                attempt(unit.includingFile, [&] { return compileUnit(unit, *parent); });
        for (const Dependency& file : loader_.dependencies)
            result_.stamps[normalPath(file.path)] = file.stamp;
        if (!programs_.empty())
            listTags(programs_.front()->tree);
        return std::move(result_);
    }

private:
    struct Reading {
        const SourceFile* file = nullptr;
        Extents extents;
    };

    std::unique_ptr<CompiledProgram> compileMain(const std::string& page) {
        Request request;
        request.page = page;
        request.documentRoot = documentRoot_;
        CompileOptions options = compileOptionsFor(request, config_, catalog_);
        options.isChecking = true;
        options.extents = this;
        heap_.rules = options.rules;
        return compilePage(request, loader_, std::move(options), heap_.budget);
    }

    std::unique_ptr<CompiledProgram> compileUnit(const Inspection::Unit& unit, CompiledProgram& parent) {
        loader_.learnEncoding(result_.declaredEncoding);
        const auto including = SourceFile::fromText(unit.includingFile, {});
        return std::make_unique<CompiledProgram>(loader_.load(unit.name, *including), &loader_, parent, heap_);
    }

    [[nodiscard]] CompiledProgram* programOf(const std::string& firstFile) const {
        for (const auto& program : programs_)
            if (normalPath(program->tree.sources.fileAt(0).name) == firstFile)
                return program.get();
        return nullptr;
    }

    template <class Compile>
    void attempt(const std::string& file, Compile compile) {
        try {
            const SyntaxTree& tree = programs_.emplace_back(compile())->tree;
            for (const Error& finding : tree.warnings)
                if (!finding.isWarning)
                    result_.errors.push_back(finding);
            if (result_.declaredEncoding.empty())
                result_.declaredEncoding = tree.sources.declaredEncoding();
            result_.hasSessionTag = result_.hasSessionTag || tree.hasSessionTag;
            for (auto& [path, reading] : readings_)
                if (tree.includedFiles.contains(identities_[path]))
                    addFile(path, reading, tree);
        } catch (Failure& failure) {
            if (!failure.isLocated())
                failure.error.location.file = file;
            result_.errors.push_back(std::move(failure.error));
        }
        readings_.clear();
    }

    void addFile(const std::string& name, Reading& reading, const SyntaxTree& tree) {
        for (auto& [start, call] : reading.extents.calls) {
            // The last definition of a name is the one that runs.
            const Scope::Symbol* const last =
                call.definition->owner == nullptr ? tree.findTopLevel(call.definition->name, false) : nullptr;
            call.written.signature = sharedSignature(last != nullptr ? **last : *call.definition);
        }
        SourceText source;
        source.path = normalPath(name);
        source.text = reading.file->text;
        source.encoding = reading.file->encoding;
        arrangeItems(source, reading.extents);
        result_.files[normalPath(name)] = std::move(source);
    }

    std::shared_ptr<const Signature> sharedSignature(const Definition& definition) {
        std::shared_ptr<const Signature>& known = signatures_[&definition];
        if (known == nullptr)
            known = std::make_shared<Signature>(signatureOf(definition));
        return known;
    }

    void listTags(const SyntaxTree& tree) {
        for (const Definition* definition : tree.definitions) {
            const Scope::Symbol* const inForce = tree.findTopLevel(definition->name, false);
            if (inForce != nullptr && *inForce == definition && definition->callable != nullptr &&
                !definition->name.starts_with('_'))
                (definition->isLibrary ? result_.libraryTags : result_.tags).push_back(sharedSignature(*definition));
        }
    }

    void noteText(const SourceFile& file, std::size_t start, std::size_t end, std::size_t size,
                  std::span<const Resumption> resumptions) override {
        Reading& reading = readings_[file.name];
        // A file is read again when it is included twice, or when its encoding turns out to be another.
        if (start == file.start) {
            reading = {&file, {file.start, {}, {}, {}}};
            identities_[file.name] = file.identity;
        }
        reading.extents.texts.push_back({start, end, {resumptions.begin(), resumptions.end()}, size});
    }
    void noteCall(const SourceFile& file, const Definition& definition, const Node& call, std::size_t end) override {
        readings_[file.name].extents.calls[call.position - file.base] = {&definition,
                                                                         readCall(file, definition, call, end), end};
    }
    void noteStatement(const SourceFile& file, const Statement& statement) override {
        readings_[file.name].extents.statements.push_back(statement);
    }

    const std::string& documentRoot_;
    const Config& config_;
    const Catalog catalog_{};
    Heap heap_;
    Loader loader_;
    std::vector<std::unique_ptr<CompiledProgram>> programs_;
    /// Of the program that is being compiled, by the files' names.
    std::map<std::string, Reading> readings_;
    /// They tell a file of the finished program from one that only an abandoned first reading reached.
    std::map<std::string, std::string> identities_;
    std::map<const Definition*, std::shared_ptr<const Signature>> signatures_;
    PageSources result_;
};

} // namespace

bool isNamedLikePageSource(std::string_view path) {
    return isNamedLikeSource(path);
}

PageSources readPageSources(const Inspection::Run& run, const std::string& documentRoot, const Config& config,
                            const Draft* draft) {
    return SourceReader(documentRoot, config, draft).read(run);
}

} // namespace heitml::tooling
