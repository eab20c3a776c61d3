#pragma once

#include <string>

// Short ways to write PNML.
namespace pidmc::test {

inline std::string element(const std::string& tag, const std::string& inside,
                           const std::string& attributes = "") {
  return "<" + tag + " " + attributes + ">" + inside + "</" + tag + ">";
}

inline std::string pnml(const std::string& inside) {
  return element("pnml", element("net", inside, "id='net'"));
}

inline std::string label(const std::string& tag, const std::string& text) {
  return element(tag, element("text", text));
}

inline std::string place(const std::string& id, const std::string& labels = "") {
  return element("place", labels, "id='" + id + "'");
}

inline std::string transition(const std::string& id, const std::string& labels = "") {
  return element("transition", labels, "id='" + id + "'");
}

inline std::string arc(const std::string& source, const std::string& target, const std::string& labels = "") {
  return element("arc", labels, "source='" + source + "' target='" + target + "'");
}

}  // namespace pidmc::test
