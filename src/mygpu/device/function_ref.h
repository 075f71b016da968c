// SPDX-License-Identifier: MIT
// A callable parameter that owns nothing and allocates nothing.
#pragma once

#include <type_traits>
#include <utility>

namespace mygpu::device {

template <typename Signature>
class FunctionRef;

template <typename Result, typename... Args>
class FunctionRef<Result(Args...)> {
public:
    template <typename F>
    requires(!std::is_same_v<F, FunctionRef>) FunctionRef(const F& function)
        : object_(&function), call_([](const void* object, Args... args) -> Result {
              return (*static_cast<const F*>(object))(std::forward<Args>(args)...);
          })
    {
    }

    Result operator()(Args... args) const { return call_(object_, std::forward<Args>(args)...); }

private:
    const void* object_;
    Result (*call_)(const void*, Args...);
};

} // namespace mygpu::device
