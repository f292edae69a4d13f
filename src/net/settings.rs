//! How this machine reaches the network.

use std::time::Duration;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Network {
    pub http_proxy: Option<String>,
    pub https_proxy: Option<String>,
    pub no_proxy: Option<String>,
    /// Each is PEM text or the path of a PEM file.
    pub certificates: Vec<String>,
    pub strict_ssl: bool,
    pub timeout: Duration,
    pub user_agent: String,
}
