//! Each kind of source and host, and what happens when the network fails.

mod before;
mod faults;
mod hosts;
mod sources;
