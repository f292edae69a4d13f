//! A stand-in for the internet, on loopback, which the tests, the demo and the benchmark share.
//!
//! A `World` is a temporary folder, a Bower registry and some git hosts. Commands that it starts
//! use its HTTP server as their proxy, so they can use ordinary URLs and reach nothing else. Begin
//! with `world.rs`. `hosts.rs` answers the requests, `server.rs` speaks HTTP and TLS, and
//! `repository.rs` makes the git repositories.

#![allow(
    dead_code,
    reason = "the tests, the demo and the benchmark each use a part"
)]

mod hosts;
pub mod repository;
pub mod server;
pub mod tutorial;
pub mod world;
