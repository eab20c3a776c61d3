#include <zlib.h>

#include <filesystem>
#include <sstream>

#include "formats/input/decode.hpp"
#include "formats/input/limits.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

using namespace std::string_literals;

TEST(Tina, ReadsDeclarationsAsASuperposition) {
  expectFigures({
      {"# a comment\nnet n\ntr t : label [0,w[ p*2 -> q'\npl p (4)\nnt n0 1 {a \\} note}", "3/2"},
      {"pl {a b} : l (1K) -> t*500\ntr t {a b}*500 ->", "2/1"},
      {"tr t p p?2 ->\npl p (3)", "3/2"},
      {"tr t p?-2 -> p", "3/2"},
      {"tr t p** q -> p\npl p (9)\npl q (2)\ntr u p*5 ->", "4/4"},
      {"pr b < a\ntr a p*2 ->\ntr b p ->\npl p (3)", "3/2"},
  });
  expectFigures({{"tr t ]1,2] p q!1 ->\npl p (1)", "2/1"}}, {.underlyingNet = true});
  expectRefusals({
      {"tr t [0,1] p -> q", "model:1:6: error: time intervals"},
      {"tr t p!-1 -> q", "stopwatch arcs"},
      {"tr t p q", "expected '->'"},
      {"tr t -> p?1", "expected 'tr'"},
      {"tr a ->\ntr b ->\npr a > b\npr b > a", "priority over itself"},
      {"pl p (99999999999999999999)", "below 2^63"},
  });
}

TEST(Lola, ReadsPlacesAndTransitions) {
  const std::string model =
      "{ note } PLACE 1; SAFE: a.[x=1]; SAFE 2: é; /* note */ MARKING 1: 3, 1;"
      "TRANSITION t WEAK FAIR CONSUME 1, 1; PRODUCE a.[x=1]; TRANSITION u STRONG FAIR CONSUME é; PRODUCE;";
  expectFigures({{model, "3/2"}});
  const Net net = read(model);
  EXPECT_TRUE(net.transitions[0].fair && !net.transitions[0].stronglyFair);
  EXPECT_TRUE(!net.transitions[1].fair && net.transitions[1].stronglyFair);
  expectRefusals({
      {"SORT s = [1, 3];", "high-level"},
      {"PLACE p: s; MARKING;", "high-level"},
      {"PLACE ready; MARKING redy;", "did you mean 'ready'?"},
      {"PLACE p; MARKING; TRANSITION t CONSUME p;", "expected PRODUCE"},
  });
}

std::string decoded(const std::string& bytes) { return input::decode("file", bytes).text; }

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

TEST(Decoding, GivesUtf8WithUnixLineEnds) {
  for (const std::string& bytes :
       {"pé\n"s, "\xEF\xBB\xBFpé\r\n"s, "p\xE9\r"s, "\xFF\xFEp\0\xE9\0\n\0"s, "\0p\0\xE9\0\n"s,
        "\xFF\xFE\0\0p\0\0\0\xE9\0\0\0\n\0\0\0"s, gzipped("p\xE9") + gzipped("\n")}) {
    EXPECT_EQ(decoded(bytes), "pé\n");
  }
  EXPECT_THAT(decoded("<?xml version='1.0' encoding='ISO-8859-2'?>\xB3"), testing::EndsWith("ł"));
  EXPECT_THAT(decoded("<?xml version='1.0' encoding='ISO-8859-1'?>\x80\x81"), testing::EndsWith("€\u0081"));
  EXPECT_THAT(decoded("<?xml version='1.0' encoding='ISO-8859-2'?>ł"), testing::EndsWith("ł"));
  EXPECT_THAT(decoded("<?xml version='1.0' encoding='UTF-8'?>\xE9 "), testing::EndsWith("é "));
  EXPECT_EQ(decoded("// caf\xE9"), "// café");
  EXPECT_EQ(decoded("p\0\0\0\xE9\0\0\0"s), "pé");
}

TEST(Decoding, RefusesWhatIsNoText) {
  const Case cases[] = {
      {gzipped("place p;").substr(0, 15), "damaged or cut short"},
      {repeated(gzipped(std::string(size_t{1} << 20, ' ')), (input::kMaxFileBytes >> 20) + 1),
       "larger than the limit"},
      {"PK\3\4", "archive"},
      {"\177ELF\0"s, "not a text file"},
      {"\xFF\xFEp", "not UTF-16LE text"},
      {"<?xml version='1.0' encoding='../runes'?>\xE9 ", "save the file as UTF-8"},
      {"<?xml version='1.0' encoding='Shift_JIS'?>\x81 ", "save the file as UTF-8"},
  };
  for (const Case& one : cases) EXPECT_THAT(refusalOf([&] { decoded(one.text); }), HasSubstr(one.expected));
  EXPECT_THAT(refusalOf([] { loadSource(PIDMC_SOURCE_DIR "/no such file"); }), HasSubstr("cannot read"));
  EXPECT_THAT(refusalOf([] { loadSource(PIDMC_SOURCE_DIR); }), HasSubstr("directory"));
}

class PublicNets : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::is_directory(PIDMC_PUBLIC_NETS))
      GTEST_SKIP() << "no public nets in " PIDMC_PUBLIC_NETS;
  }

  static std::string textOf(const std::string& path) { return loadSource(PIDMC_PUBLIC_NETS "/" + path).text; }
};

TEST_F(PublicNets, EditorsFilesGiveTheirListedFigures) {
  std::istringstream rows(textOf("editors/answers.csv"));
  size_t checked = 0;
  for (std::string row; std::getline(rows, row);) {
    std::istringstream fields(row);
    std::string file;
    size_t states = 0;
    size_t edges = 0;
    char comma = 0;
    if (!(std::getline(fields, file, ',') >> states >> comma >> edges)) continue;
    expectFigures({{textOf("editors/" + file), std::to_string(states) + "/" + std::to_string(edges)}});
    ++checked;
  }
  EXPECT_GT(checked, 0U);
}

TEST_F(PublicNets, ColouredNetsGiveTheirPublishedFigures) {
  expectFigures({{textOf("mcc/Philosophers-COL-000005/model.pnml"), "243/945"},
                 {textOf("mcc/TokenRing-COL-005/model.pnml"), "166/365"}});
}

}  // namespace
}  // namespace pidmc::test
