# The binary refuses a request from the library of another release. A test holds this to Cargo.toml.
"4.1.0"
