# The release of this library. The binary refuses a request from the library of another release.
# A test checks that this is the version in Cargo.toml.
"4.2.0"
