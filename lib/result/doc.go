// Package result holds what all results have in common: the [Result] interface, the paragraph for
// a paper's methods section ([Methods]), and saving and loading.
//
// To make a type a result, give it a method Table, and end its doc comment with one line that holds
// its name in saved files and the version of its fields:
//
//	//spoor:result Bridge 1
//
// "go generate ./lib" then registers it, and writes String, HTML, Param, Save and LoadBridge, except
// for those that the type has already. If the fields must agree with each other, also give it a
// method "Check() error", which is called before saving and after loading and must accept nil.
// Raise the version whenever a field is added, dropped or given another meaning.
package result
