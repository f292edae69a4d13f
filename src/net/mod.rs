//! HTTP, TLS, proxies, logins, time limits and child processes. Nothing here knows of packages.

pub mod hosts;
pub mod http;
pub mod process;
pub mod wait;
