#include "output/trace_file.hpp"

#include <nlohmann/json.hpp>

#include "formats/read.hpp"
#include "logic/soundness.hpp"
#include "model/value_text.hpp"
#include "run/summary.hpp"

namespace pidmc {
namespace {

using Json = nlohmann::json;

constexpr int kDeepestJson = 32;

bool isDeeperThan(int levels, const Json& value) {
  return value.is_structured() &&
         (levels < 0 || std::any_of(value.begin(), value.end(),
                                    [&](const Json& part) { return isDeeperThan(levels - 1, part); }));
}

Property::Kind kindNamed(const std::string& name) {
  for (const Property::Kind kind : Property::kWrittenKinds) {
    if (nameOf(kind) == name) return kind;
  }
  throw std::invalid_argument("'" + name + "' is no kind of property");
}

void readProperty(const Json& property, TraceFile& file) {
  file.propertyName = property.at("name").get<std::string>();
  if (std::ranges::count(file.job.formulas, file.propertyName, &Job::Formula::name) != 0) return;
  if (property.contains("formula")) {
    file.job.formulas.push_back({kindNamed(property.at("kind").get<std::string>()),
                                 file.propertyName,
                                 {"the trace's formula", property.at("formula").get<std::string>()}});
  } else if (property.contains("file")) {
    file.job.propertyFiles.push_back({"the trace's property file", property.at("file").get<std::string>()});
  } else if (property.value("examination", false)) {
    file.job.examinations.push_back(file.propertyName);
  }
}

void readDocument(const Json& document, TraceFile& file) {
  file.job.check = true;
  for (const Json& step : document.is_array() ? document : document.at("trace")) {
    TraceFile::Entry& entry =
        file.steps.emplace_back(TraceFile::Entry{step.at("transition").get<std::string>()});
    for (const auto& [name, value] : step.value("binding", Json::object_t())) {
      entry.binding[name] = value.is_string() ? value.get<std::string>() : value.dump();
    }
  }
  if (document.is_array()) return;
  for (const auto& [name, value] : document.value("defines", Json::object_t()))
    file.job.defines.emplace_back(name, value.get<std::string>());
  file.job.net = document.value("net", "");
  file.job.underlyingNet = document.value("underlying_net", false);
  if (document.contains("initial")) file.job.initialMarking = document.at("initial").get<std::string>();
  if (document.contains("final")) file.job.finalMarking = document.at("final").get<std::string>();
  file.job.weakFairness = document.value("weak_fairness", false);
  file.job.nonProgress = document.value("non_progress", false);
  const std::optional<Reduction> reduction = reductionWithName(document.value("reduction", "auto"));
  if (!reduction) throw std::invalid_argument("there is no such reduction");
  file.job.reduction = *reduction;
  for (const Json& formula : document.value("read_with", Json::array_t())) readProperty(formula, file);
  file.propertyName.clear();
  file.endsInModelError = document.contains("error");
  file.endsInFailedAssertion = document.value("status", "") == "assertion";
  if (document.contains("loop_start")) file.loopStart = document.at("loop_start").get<uint64_t>();
  for (const Json& variable : document.value("followed", Json::array_t()))
    file.followed.push_back(variable.at("value").get<std::string>());
  if (document.contains("property")) readProperty(document.at("property"), file);
  if (document.value("workflow", false)) file.job.examinations.emplace_back(kSoundness);
}

/// A property that the model does not declare is carried along in the file.
void writeProperty(JsonWriter& json, const Store& store, size_t slot) {
  const Job& job = store.record.job;
  const Property& property = store.net().properties[slot];
  json.field("name", property.name);
  json.field("kind", nameOf(property.kind));
  if (slot < job.formulas.size()) {
    json.field("formula", job.formulas[slot].text.text);
  } else if (!property.examination.empty()) {
    json.field("examination", property.examination == property.name);
  } else if (property.at.source > job.includes.size()) {
    json.field("file", store.net().sources[property.at.source].text);
  }
}

}  // namespace

TraceFile::TraceFile(const Source& source) {
  constexpr std::string_view kAdvice = "; a trace file is what `pidmc check --trace FILE` writes";
  const auto refuse = [&](size_t offset, const std::string& reason) {
    return InputError(source, offset, reason + std::string(kAdvice));
  };
  try {
    const Json document = Json::parse(source.text);
    if (isDeeperThan(kDeepestJson, document)) throw refuse(0, "the JSON is nested too deeply");
    readDocument(document, *this);
  } catch (const Json::parse_error& error) {
    throw refuse(error.byte == 0 ? 0 : error.byte - 1, "this is not JSON");
  } catch (const Json::exception& error) {
    const std::string what = error.what();
    throw refuse(0, what.substr(what.find("] ") + 2));
  } catch (const std::invalid_argument& error) {
    throw refuse(0, error.what());
  }
}

bool startsTraceFile(std::string_view head) {
  const size_t defines = head.find(R"(, "defines": {)");
  if (defines == std::string_view::npos) return false;
  const Json fields = Json::parse(std::string(head.substr(0, defines)) + "}", nullptr, false);
  // Only a simulation's has fields before these two.
  return fields.is_object() && fields.contains("model") && (fields.size() == 1 || fields.contains("seed"));
}

bool fireEntry(ConcreteRun& run, uint32_t transition, const TraceFile::Entry& entry) {
  return run.fireFirst(transition, [&](const Firing& /*firing*/, const auto& /*effect*/) {
    const std::vector<NamedValue> named = run.namedBinding(true);
    const State& state = run.stateWithNewPids();
    const auto fits = [&](const NamedValue& one) {
      const auto wanted = entry.binding.find(one.name);
      return wanted != entry.binding.end() && valueText(state, *one.type, one.value) == wanted->second;
    };
    return std::ranges::count_if(named, fits) == std::ssize(entry.binding);
  });
}

void writeModelFields(JsonWriter& json, const Job& job) {
  json.field("model", job.model.name);
  json.key("defines").object([&] {
    for (const auto& [name, value] :
         std::map<std::string, std::string>(job.defines.rbegin(), job.defines.rend()))
      json.field(name, value);
  });
  if (!job.net.empty()) json.field("net", job.net);
  if (job.underlyingNet) json.field("underlying_net", true);
  if (job.initialMarking) json.field("initial", *job.initialMarking);
  if (job.finalMarking) json.field("final", *job.finalMarking);
  if (job.weakFairness) json.field("weak_fairness", true);
  if (job.nonProgress) json.field("non_progress", true);
}

std::optional<size_t> firstTraceSlot(const Store& store) {
  const size_t properties = store.record.properties.size();

  const Summary summary(store);
  for (const Truth wanted : {Truth::False, Truth::True}) {
    for (size_t slot = 0; slot < properties; ++slot) {
      if (store.record.properties[slot].trace && summary.verdicts[slot].truth == wanted) return slot;
    }
    if (store.record.errorTrace) return properties;
  }
  return std::nullopt;
}

void writeTraceFile(std::ostream& out, const Store& store, size_t slot) {
  JsonWriter json(out);
  json.object([&] {
    const Job& job = store.record.job;
    writeModelFields(json, job);
    // That examination may have marked the net, whichever property this trace is for.
    if (job.examines(kSoundness)) json.field("workflow", true);
    // These decide which processes are folded, and so what the steps are called.
    if (store.net().dialect) {
      json.field("reduction", nameOf(job.reduction));
      json.key("read_with").array([&] {
        for (size_t asked = 0; asked < job.formulas.size(); ++asked)
          json.object([&] { writeProperty(json, store, asked); });
      });
    }
    const std::vector<Property>& properties = store.net().properties;
    const size_t shown = propertyOfTrace(store, slot);
    if (shown < properties.size()) json.key("property").object([&] { writeProperty(json, store, shown); });
    if (slot == properties.size()) json.field("error", store.record.findings.error->message);
    writeTraceFields(json, store, slot);
  });
}

}  // namespace pidmc
