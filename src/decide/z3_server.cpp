// The program pidmc-solver. It answers requests on the socket that is its standard input, and remembers them
// all. Its argument is the memory that it may take.
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>
#include <z3.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "decide/solver_protocol.hpp"

namespace pidmc::deciding {
namespace {

/// It ends with its process, so nothing is freed.
class Z3Session {
 public:
  Z3Session() : context_(Z3_mk_context(Z3_mk_config())), integers_(Z3_mk_int_sort(context_)) {
    Z3_set_error_handler(context_, nullptr);
    solver_ = Z3_mk_simple_solver(context_);
    Z3_solver_inc_ref(context_, solver_);
    // The older simplex is several times as fast on these sparse systems.
    Z3_params params = Z3_mk_params(context_);
    Z3_params_inc_ref(context_, params);
    Z3_params_set_uint(context_, params, Z3_mk_string_symbol(context_, "arith.solver"), 2);
    Z3_solver_set_params(context_, solver_, params);
    Z3_params_dec_ref(context_, params);
  }

  Message answer(const Message& request) {
    for (next_ = request.data();;) {
      switch (static_cast<Order>(take())) {
        case Order::Declare: declareVariables(static_cast<size_t>(take())); break;
        case Order::Require: require(takeCondition()); break;
        case Order::RequireNamed:
          names_.push_back(take());
          switches_.push_back(Z3_mk_app(context_, declare(Z3_mk_bool_sort(context_)), 0, nullptr));
          require(Z3_mk_implies(context_, switches_.back(), takeCondition()));
          break;
        case Order::Solve: return solve();
      }
    }
  }

 private:
  static unsigned countOf(const std::vector<Z3_ast>& terms) { return static_cast<unsigned>(terms.size()); }

  Value take() { return *next_++; }
  Z3_ast number(Value value) { return Z3_mk_int64(context_, value, integers_); }
  Z3_func_decl declare(Z3_sort sort) {
    return Z3_mk_func_decl(context_, Z3_mk_int_symbol(context_, symbols_++), 0, nullptr, sort);
  }

  void require(Z3_ast fact) {
    Z3_solver_assert(context_, solver_, fact);
    isBroken_ = isBroken_ || Z3_get_error_code(context_) != Z3_OK;
  }

  void declareVariables(size_t count) {
    while (variables_.size() < count) {
      declarations_.push_back(declare(integers_));
      variables_.push_back(Z3_mk_app(context_, declarations_.back(), 0, nullptr));
      require(Z3_mk_ge(context_, variables_.back(), number(0)));
    }
  }

  Z3_ast takeCondition() {
    const auto kind = static_cast<Condition::Kind>(take());
    std::vector<Z3_ast> parts(static_cast<size_t>(take()));
    if (kind != Condition::Kind::AtMost) {
      for (Z3_ast& part : parts) part = takeCondition();
      return (kind == Condition::Kind::All ? Z3_mk_and : Z3_mk_or)(context_, countOf(parts), parts.data());
    }
    for (Z3_ast& term : parts) {
      term = variables_[static_cast<size_t>(take())];
      if (const Value factor = take(); factor != 1)
        term = Z3_mk_mul(context_, 2, std::array{number(factor), term}.data());
    }
    Z3_ast sum = parts.size() > 1 ? Z3_mk_add(context_, countOf(parts), parts.data())
                 : parts.empty()  ? number(0)
                                  : parts[0];
    return Z3_mk_le(context_, sum, number(take()));
  }

  Message solve() {
    Z3_solver_push(context_, solver_);
    require(takeCondition());
    const Z3_lbool found =
        Z3_solver_check_assumptions(context_, solver_, countOf(switches_), switches_.data());
    isBroken_ = isBroken_ || Z3_get_error_code(context_) != Z3_OK;
    if (isBroken_) return {};
    Message reply = found == Z3_L_TRUE ? solution() : found == Z3_L_FALSE ? core() : Message();
    Z3_solver_pop(context_, solver_, 1);
    return reply;
  }

  Message solution() {
    Z3_model model = Z3_solver_get_model(context_, solver_);
    Z3_model_inc_ref(context_, model);
    Message reply{1};
    for (Z3_func_decl variable : declarations_) {
      Value& value = reply.emplace_back();
      Z3_ast term = Z3_model_get_const_interp(context_, model, variable);
      if (term != nullptr && (!Z3_get_numeral_int64(context_, term, &value) || value > kMostTokens))
        return {};
    }
    Z3_model_dec_ref(context_, model);
    return reply;
  }

  Message core() {
    Message reply{0};
    if (switches_.empty()) return reply;
    Z3_ast_vector needed = Z3_solver_get_unsat_core(context_, solver_);
    Z3_ast_vector_inc_ref(context_, needed);
    for (unsigned index = 0; index < Z3_ast_vector_size(context_, needed); ++index) {
      const auto found = std::ranges::find(switches_, Z3_ast_vector_get(context_, needed, index));
      reply.push_back(names_.at(static_cast<size_t>(found - switches_.begin())));
    }
    Z3_ast_vector_dec_ref(context_, needed);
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

void serve() {
  const auto forEver = [] { return false; };
  std::optional<Z3Session> session;
  while (const std::optional<Message> request = receiveMessage(STDIN_FILENO, forEver)) {
    if (!request->empty() && !session) session.emplace();
    sendMessage(STDIN_FILENO, request->empty() ? Message() : session->answer(*request), forEver);
  }
}

}  // namespace
}  // namespace pidmc::deciding

int main(int argc, char** argv) {
  // What the libraries take before the first request.
  constexpr rlim_t kBytesAtStart = rlim_t{2} << 20;
  if (argc != 2) return 2;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlim_t bytes = kBytesAtStart + std::strtoull(argv[1], nullptr, 10);
  const rlimit data{bytes, bytes}, none{0, 0};
  setrlimit(RLIMIT_DATA, &data);
  setrlimit(RLIMIT_CORE, &none);
  try {
    pidmc::deciding::serve();
  } catch (...) {
    return 1;
  }
}
