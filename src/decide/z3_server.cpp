#include "decide/z3_server.hpp"

#if __has_include(<z3.h>)

#include <dlfcn.h>
#include <z3.h>

#include <algorithm>
#include <array>

namespace pidmc::deciding {
namespace {

// clang-format off
#define PIDMC_Z3_FUNCTIONS(each) \
  each(mk_config) each(mk_context) each(set_error_handler) each(get_error_code) \
  each(mk_simple_solver) each(solver_inc_ref) each(solver_set_params) each(solver_assert) \
  each(solver_push) each(solver_pop) each(solver_check_assumptions) each(solver_get_model) \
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

/// It ends with its process, so nothing is freed.
class Z3Session {
 public:
  Z3Session() : context_(z3().mk_context(z3().mk_config())), integers_(z3().mk_int_sort(context_)) {
    z3().set_error_handler(context_, nullptr);
    solver_ = z3().mk_simple_solver(context_);
    z3().solver_inc_ref(context_, solver_);
    // The older simplex is several times as fast on these sparse systems.
    Z3_params params = z3().mk_params(context_);
    z3().params_inc_ref(context_, params);
    z3().params_set_uint(context_, params, z3().mk_string_symbol(context_, "arith.solver"), 2);
    z3().solver_set_params(context_, solver_, params);
    z3().params_dec_ref(context_, params);
  }

  Message answer(const Message& request) {
    for (next_ = request.data();;) {
      switch (static_cast<Order>(take())) {
        case Order::Declare: declareVariables(static_cast<size_t>(take())); break;
        case Order::Require: require(takeCondition()); break;
        case Order::RequireNamed:
          names_.push_back(take());
          switches_.push_back(z3().mk_app(context_, declare(z3().mk_bool_sort(context_)), 0, nullptr));
          require(z3().mk_implies(context_, switches_.back(), takeCondition()));
          break;
        case Order::Solve: return solve();
      }
    }
  }

 private:
  static unsigned countOf(const std::vector<Z3_ast>& terms) { return static_cast<unsigned>(terms.size()); }

  Value take() { return *next_++; }
  Z3_ast number(Value value) { return z3().mk_int64(context_, value, integers_); }
  Z3_func_decl declare(Z3_sort sort) {
    return z3().mk_func_decl(context_, z3().mk_int_symbol(context_, symbols_++), 0, nullptr, sort);
  }

  void require(Z3_ast fact) {
    z3().solver_assert(context_, solver_, fact);
    isBroken_ = isBroken_ || z3().get_error_code(context_) != Z3_OK;
  }

  void declareVariables(size_t count) {
    while (variables_.size() < count) {
      declarations_.push_back(declare(integers_));
      variables_.push_back(z3().mk_app(context_, declarations_.back(), 0, nullptr));
      require(z3().mk_ge(context_, variables_.back(), number(0)));
    }
  }

  Z3_ast takeCondition() {
    const auto kind = static_cast<Condition::Kind>(take());
    std::vector<Z3_ast> parts(static_cast<size_t>(take()));
    if (kind != Condition::Kind::AtMost) {
      for (Z3_ast& part : parts) part = takeCondition();
      return (kind == Condition::Kind::All ? z3().mk_and : z3().mk_or)(context_, countOf(parts),
                                                                       parts.data());
    }
    for (Z3_ast& term : parts) {
      term = variables_[static_cast<size_t>(take())];
      if (const Value factor = take(); factor != 1)
        term = z3().mk_mul(context_, 2, std::array{number(factor), term}.data());
    }
    Z3_ast sum = parts.size() > 1 ? z3().mk_add(context_, countOf(parts), parts.data())
                 : parts.empty()  ? number(0)
                                  : parts[0];
    return z3().mk_le(context_, sum, number(take()));
  }

  Message solve() {
    z3().solver_push(context_, solver_);
    require(takeCondition());
    const Z3_lbool found =
        z3().solver_check_assumptions(context_, solver_, countOf(switches_), switches_.data());
    isBroken_ = isBroken_ || z3().get_error_code(context_) != Z3_OK;
    if (isBroken_) return {};
    Message reply = found == Z3_L_TRUE ? solution() : found == Z3_L_FALSE ? core() : Message();
    z3().solver_pop(context_, solver_, 1);
    return reply;
  }

  Message solution() {
    Z3_model model = z3().solver_get_model(context_, solver_);
    z3().model_inc_ref(context_, model);
    Message reply{1};
    for (Z3_func_decl variable : declarations_) {
      Value& value = reply.emplace_back();
      Z3_ast term = z3().model_get_const_interp(context_, model, variable);
      if (term != nullptr && (!z3().get_numeral_int64(context_, term, &value) || value > kMostTokens))
        return {};
    }
    z3().model_dec_ref(context_, model);
    return reply;
  }

  Message core() {
    Message reply{0};
    if (switches_.empty()) return reply;
    Z3_ast_vector needed = z3().solver_get_unsat_core(context_, solver_);
    z3().ast_vector_inc_ref(context_, needed);
    for (unsigned index = 0; index < z3().ast_vector_size(context_, needed); ++index) {
      const auto found = std::ranges::find(switches_, z3().ast_vector_get(context_, needed, index));
      reply.push_back(names_.at(static_cast<size_t>(found - switches_.begin())));
    }
    z3().ast_vector_dec_ref(context_, needed);
    return reply;
  }

  Z3_context context_;
  Z3_sort integers_;
  Z3_solver solver_;
  const Value* next_ = nullptr;
  int symbols_ = 0;
  bool isBroken_ = false;
  std::vector<Z3_func_decl> declarations_;
  std::vector<Z3_ast> variables_, switches_;
  std::vector<Value> names_;  ///< by switch
};

}  // namespace

const std::string& obstacleToZ3() { return z3().obstacle; }

Message answerWithZ3(const Message& request) {
  static Z3Session session;
  return session.answer(request);
}

}  // namespace pidmc::deciding

#else

namespace pidmc::deciding {

const std::string& obstacleToZ3() {
  static const std::string reason = "pidmc was built without z3.h";
  return reason;
}

Message answerWithZ3(const Message& /*request*/) { return {}; }

}  // namespace pidmc::deciding

#endif
