// Type-specific public calls dispatch by name, as in PETSc: under another type, setters do nothing and
// getters fail. Our types compose one method, which hands out their state.
#pragma once

#include "petsc/error.h"
#include "petsc/handle.h"

namespace zolo {

/// State must have a `typeName` and a `methodName`; Object is a PETSc object whose `data` is the State.
template <class State, class Object>
class TypeState {
 public:
  static void attach(Object object) {
    object->data = new State(object);
    call(PetscObjectComposeFunction(asObject(object), State::methodName, expose));
  }

  static void detach(Object object) {
    delete &of(object);
    object->data = nullptr;
    call(PetscObjectComposeFunction(asObject(object), State::methodName, nullptr));
  }

  static State& of(Object object) { return *static_cast<State*>(object->data); }

  /// Null under another type.
  static State* find(Object object) {
    if (object == nullptr) throw Error(PETSC_ERR_ARG_NULL, "The object is null; create it first");
    State* (*method)(Object) = nullptr;
    call(PetscObjectQueryFunction(asObject(object), State::methodName, &method));
    return method == nullptr ? nullptr : method(object);
  }

  static State& require(Object object) {
    State* state = find(object);
    if (state == nullptr)
      throw Error(PETSC_ERR_SUP, format("This call needs the type \"%s\"; set it first", State::typeName));
    return *state;
  }

  /// The body of a public setter.
  template <class Change>
  static PetscErrorCode change(Object object, Change apply, const char* function) {
    return guarded(
        [&] {
          if (State* state = find(object)) apply(*state);
        },
        function);
  }

 private:
  static State* expose(Object object) { return &of(object); }
};

/// Sets an optional output argument.
template <class T, class Value>
void give(T* output, Value value) {
  if (output != nullptr) *output = static_cast<T>(value);
}

template <class Object, class... Types>
bool hasType(Object* object, Types... types) {
  PetscBool match = PETSC_FALSE;
  call(PetscObjectTypeCompareAny(asObject(object), &match, types..., ""));
  return match == PETSC_TRUE;
}

inline bool isAscii(PetscViewer viewer) { return hasType(viewer, PETSCVIEWERASCII); }

inline PC preconditionerOf(KSP ksp) {
  PC pc = nullptr;
  call(KSPGetPC(ksp, &pc));
  return pc;
}

inline void printLine(PetscViewer viewer, const std::string& line) {
  call(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
}

/// Gives a child object its parent's options database, and its prefix followed by `suffix`.
inline void adopt(PetscObject parent, PetscObject child, const char* suffix) {
  const char* prefix = nullptr;
  PetscOptions options = nullptr;
  call(PetscObjectGetOptionsPrefix(parent, &prefix));
  call(PetscObjectGetOptions(parent, &options));
  call(PetscObjectSetOptions(child, options));
  call(PetscObjectSetOptionsPrefix(child, (std::string(prefix == nullptr ? "" : prefix) + suffix).c_str()));
  call(PetscObjectIncrementTabLevel(child, parent, 1));
}

inline void adopt(PetscObject parent, KSP ksp, const char* suffix) {
  for (PetscObject child : {asObject(ksp), asObject(preconditionerOf(ksp))}) adopt(parent, child, suffix);
}

}  // namespace zolo
