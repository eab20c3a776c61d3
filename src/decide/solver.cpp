#include "decide/solver.hpp"

#if __has_include(<z3.h>)

#include <dlfcn.h>
#include <z3.h>

#include <future>

#include "search/resources.hpp"

namespace pidmc::deciding {
namespace {

// clang-format off
#define PIDMC_Z3_FUNCTIONS(each) \
  each(mk_config) each(del_config) each(mk_context) each(del_context) each(set_error_handler) each(get_error_code) \
  each(mk_simple_solver) each(solver_inc_ref) each(solver_dec_ref) each(solver_set_params) each(solver_assert) \
  each(solver_push) each(solver_pop) each(solver_check_assumptions) each(solver_interrupt) each(solver_get_model) \
  each(solver_get_unsat_core) each(mk_params) each(params_inc_ref) each(params_dec_ref) each(params_set_uint) \
  each(model_inc_ref) each(model_dec_ref) each(model_get_const_interp) each(get_numeral_int64) \
  each(ast_vector_inc_ref) each(ast_vector_dec_ref) each(ast_vector_size) each(ast_vector_get) each(mk_int_sort) \
  each(mk_bool_sort) each(mk_int_symbol) each(mk_string_symbol) each(mk_func_decl) each(mk_app) each(mk_int64) \
  each(mk_add) each(mk_mul) each(mk_le) each(mk_ge) each(mk_and) each(mk_or) each(mk_implies)
// clang-format on

/// Z3 is large, and most runs never need it, so it is not linked.
struct Z3Library {
  Z3Library() {
    void* handle = nullptr;
    for (const char* name : {"libz3.so.4", "libz3.so"})
      handle = handle != nullptr ? handle : dlopen(name, RTLD_LAZY);
    if (handle == nullptr) {
      obstacle = "libz3.so was not found";
      return;
    }
#define PIDMC_LOAD(name) load(handle, "Z3_" #name, name);
    PIDMC_Z3_FUNCTIONS(PIDMC_LOAD)
  }

  template <class Function>
  void load(void* handle, const char* name, Function& function) {
    function = reinterpret_cast<Function>(dlsym(handle, name));
    if (function == nullptr) obstacle = std::string("libz3.so has no ") + name;
  }

#define PIDMC_DECLARE(name) decltype(&Z3_##name) name = nullptr;  // NOLINT(bugprone-macro-parentheses)
  PIDMC_Z3_FUNCTIONS(PIDMC_DECLARE)
  std::string obstacle;
};

const Z3Library& z3() {
  static const Z3Library library;
  return library;
}

}  // namespace

class Solver::Session {
 public:
  explicit Session(size_t variables) {
    Z3_config config = z3().mk_config();
    context_ = z3().mk_context(config);
    z3().del_config(config);
    z3().set_error_handler(context_, nullptr);
    solver_ = z3().mk_simple_solver(context_);
    z3().solver_inc_ref(context_, solver_);
    // The older simplex is several times as fast on these sparse systems.
    Z3_params params = z3().mk_params(context_);
    z3().params_inc_ref(context_, params);
    z3().params_set_uint(context_, params, z3().mk_string_symbol(context_, "arith.solver"), 2);
    z3().solver_set_params(context_, solver_, params);
    z3().params_dec_ref(context_, params);
    integers_ = z3().mk_int_sort(context_);
    while (variables_.size() < variables) {
      declarations_.push_back(declare(integers_));
      variables_.push_back(z3().mk_app(context_, declarations_.back(), 0, nullptr));
      require(z3().mk_ge(context_, variables_.back(), number(0)));
    }
  }
  Session(const Session&) = delete;
  ~Session() {
    z3().solver_dec_ref(context_, solver_);
    z3().del_context(context_);
  }

  void require(Z3_ast fact) { z3().solver_assert(context_, solver_, fact); }
  void require(Z3_ast fact, uint32_t name) {
    switches_.push_back(z3().mk_app(context_, declare(z3().mk_bool_sort(context_)), 0, nullptr));
    names_.push_back(name);
    require(z3().mk_implies(context_, switches_.back(), fact));
  }

  Z3_ast termOf(const Inequality& inequality) {
    Z3_ast sum = termOf(inequality.sum), most = number(inequality.most);
    const std::array both = {z3().mk_le(context_, sum, most), z3().mk_ge(context_, sum, most)};
    return inequality.isEquation ? z3().mk_and(context_, 2, both.data()) : both[0];
  }

  Z3_ast termOf(const Condition& condition) {
    if (condition.kind == Condition::Kind::AtMost)
      return z3().mk_le(context_, termOf(condition.sum), number(condition.most));
    if (condition.kind != Condition::Kind::All && condition.kind != Condition::Kind::Any)
      throw std::logic_error("a solver was asked about deadlocks");
    std::vector<Z3_ast> parts;
    parts.reserve(condition.parts.size());
    for (const Condition& part : condition.parts) parts.push_back(termOf(part));
    return (condition.kind == Condition::Kind::All ? z3().mk_and : z3().mk_or)(context_, sizeOf(parts),
                                                                               parts.data());
  }

  Answer solve(const Condition& condition, Budget& budget, Solver& results) {
    if (isBroken_) return Answer::Unknown;
    z3().solver_push(context_, solver_);
    require(termOf(condition));
    const Z3_lbool found = checkWithin(budget);
    isBroken_ = z3().get_error_code(context_) != Z3_OK;
    Answer answer = Answer::Unknown;
    if (!isBroken_ && found == Z3_L_TRUE && readSolution(results.solution)) answer = Answer::Solvable;
    if (!isBroken_ && found == Z3_L_FALSE) answer = Answer::Unsolvable, results.needed = readCore();
    if (!isBroken_) z3().solver_pop(context_, solver_, 1);
    return answer;
  }

 private:
  static unsigned sizeOf(const std::vector<Z3_ast>& terms) { return static_cast<unsigned>(terms.size()); }

  Z3_func_decl declare(Z3_sort sort) {
    return z3().mk_func_decl(context_, z3().mk_int_symbol(context_, symbols_++), 0, nullptr, sort);
  }
  Z3_ast number(Value value) { return z3().mk_int64(context_, value, integers_); }

  Z3_ast termOf(const Sum& sum) {
    std::vector<Z3_ast> terms;
    terms.reserve(sum.size());
    for (const auto& [slot, factor] : sum) {
      const std::array product = {number(factor), variables_[slot]};
      terms.push_back(factor == 1 ? product[1] : z3().mk_mul(context_, 2, product.data()));
    }
    return terms.size() > 1 ? z3().mk_add(context_, sizeOf(terms), terms.data())
           : terms.empty()  ? number(0)
                            : terms[0];
  }

  /// A second thread keeps the budget, since Z3's own timer knows nothing of memory or of a stop.
  Z3_lbool checkWithin(Budget& budget) {
    std::promise<void> done;
    const std::jthread keeper([&, isDone = done.get_future()] {
      while (isDone.wait_for(std::chrono::milliseconds(2)) == std::future_status::timeout) {
        if (budget.isSpent() || residentBytes() > residentAtStart_ + budget.memory)
          z3().solver_interrupt(context_, solver_);
      }
    });
    const Z3_lbool found =
        z3().solver_check_assumptions(context_, solver_, sizeOf(switches_), switches_.data());
    done.set_value();
    return found;
  }

  bool readSolution(Marking& solution) {
    Z3_model model = z3().solver_get_model(context_, solver_);
    if (model == nullptr) return false;
    z3().model_inc_ref(context_, model);
    solution.assign(variables_.size(), 0);
    bool fits = true;
    for (size_t index = 0; index < solution.size() && fits; ++index) {
      Z3_ast value = z3().model_get_const_interp(context_, model, declarations_[index]);
      fits = value == nullptr ||
             (z3().get_numeral_int64(context_, value, &solution[index]) && solution[index] <= kMostTokens);
    }
    z3().model_dec_ref(context_, model);
    return fits;
  }

  std::vector<uint32_t> readCore() {
    Z3_ast_vector core = switches_.empty() ? nullptr : z3().solver_get_unsat_core(context_, solver_);
    if (core == nullptr) return names_;
    z3().ast_vector_inc_ref(context_, core);
    std::vector<uint32_t> names;
    for (unsigned index = 0; index < z3().ast_vector_size(context_, core); ++index) {
      const auto found = std::ranges::find(switches_, z3().ast_vector_get(context_, core, index));
      names.push_back(names_.at(static_cast<size_t>(found - switches_.begin())));
    }
    z3().ast_vector_dec_ref(context_, core);
    return names;
  }

  const uint64_t residentAtStart_ = residentBytes();
  Z3_context context_;
  Z3_solver solver_;
  Z3_sort integers_;
  int symbols_ = 0;
  bool isBroken_ = false;
  std::vector<Z3_func_decl> declarations_;
  std::vector<Z3_ast> variables_, switches_;
  std::vector<uint32_t> names_;  ///< by switch
};

const std::string& Solver::obstacle() { return z3().obstacle; }

Solver::Solver(size_t variables) : session_(std::make_unique<Session>(variables)) {}
Solver::~Solver() = default;

void Solver::require(const Condition& condition) { session_->require(session_->termOf(condition)); }
void Solver::require(const Inequality& inequality) { session_->require(session_->termOf(inequality)); }
void Solver::require(const Inequality& inequality, uint32_t name) {
  session_->require(session_->termOf(inequality), name);
}
Solver::Answer Solver::solve(const Condition& condition, Budget& budget) {
  return session_->solve(condition, budget, *this);
}

}  // namespace pidmc::deciding

#else

namespace pidmc::deciding {

class Solver::Session {};

const std::string& Solver::obstacle() {
  static const std::string reason = "pidmc was built without z3.h";
  return reason;
}

Solver::Solver(size_t /*variables*/) { throw std::logic_error(obstacle()); }
Solver::~Solver() = default;
void Solver::require(const Condition& /*condition*/) {}
void Solver::require(const Inequality& /*inequality*/) {}
void Solver::require(const Inequality& /*inequality*/, uint32_t /*name*/) {}
Solver::Answer Solver::solve(const Condition& /*condition*/, Budget& /*budget*/) { return Answer::Unknown; }

}  // namespace pidmc::deciding

#endif
