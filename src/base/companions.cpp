#include "base/companions.hpp"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>

namespace pidmc {

std::string findCompanion(const std::string& name) {
  static const char anchor = 0;
  Dl_info ignored{};
  link_map* object = nullptr;
  dladdr1(&anchor, &ignored, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool isLibrary = object != nullptr && object->l_name[0] != '\0';
  std::error_code error;
  const std::filesystem::path beside =
      std::filesystem::canonical(isLibrary ? object->l_name : "/proc/self/exe", error).parent_path();
  if (error) return {};
  for (const std::filesystem::path& folder :
       {beside, beside / (isLibrary ? "pidmc" : PIDMC_COMPANION_FOLDER)}) {
    if (std::filesystem::exists(folder / name, error)) return folder / name;
  }
  return {};
}

}  // namespace pidmc
