//! The one error type: a code to search for, what happened, and what to do next.

use std::{fmt, io, path::Path};

pub type Result<T> = std::result::Result<T, Error>;

/// Where Bower has a code for a failure, the code is Bower's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    NoCache,
    Conflict,
    NotFound,
    NoTarget,
    Malformed,
    Invalid,
    InvalidEndpoint,
    InvalidReply,
    NotArchive,
    Network,
    Auth,
    Integrity,
    Upstream,
    Lock,
    Limit,
    Unsafe,
    Unsupported,
    Command,
    NoFile,
    Exists,
    Io,
    Asset,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoCache => "ENOCACHE",
            Self::Conflict => "ECONFLICT",
            Self::NotFound => "ENOTFOUND",
            Self::NoTarget => "ENORESTARGET",
            Self::Malformed => "EMALFORMED",
            Self::Invalid => "EINVALID",
            Self::InvalidEndpoint => "EINVEND",
            Self::InvalidReply => "EINVRES",
            Self::NotArchive => "ENOTARCHIVE",
            Self::Network => "EHTTP",
            Self::Auth => "EAUTH",
            Self::Integrity => "EINTEGRITY",
            Self::Upstream => "EUPSTREAM",
            Self::Lock => "ELOCK",
            Self::Limit => "ELIMIT",
            Self::Unsafe => "EUNSAFE",
            Self::Unsupported => "EUNSUPPORTED",
            Self::Command => "ECMDERR",
            Self::NoFile => "ENOENT",
            Self::Exists => "EEXIST",
            Self::Io => "EIO",
            Self::Asset => "EASSET",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Error {
    pub code: Code,
    pub message: String,
    /// Lines shown under the message, one for each item of a list.
    pub details: Vec<String>,
    pub hint: Option<String>,
}

/// Builds an [`Error`] from a [`Code`] variant and a format string.
macro_rules! error {
    ($code:ident, $($format:tt)+) => {
        $crate::error::Error::new($crate::error::Code::$code, format!($($format)+))
    };
}
pub(crate) use error;

impl Error {
    pub fn new(code: Code, message: String) -> Self {
        Self {
            code,
            message,
            details: Vec::new(),
            hint: None,
        }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    pub fn details(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.details.extend(lines);
        self
    }

    /// Names the file, URL or package that the message is about.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        self.message = format!("{subject}: {}", self.message);
        self
    }

    /// Recovers an error of ours that travelled through a reader, or else describes the cause.
    pub fn from_io(cause: &io::Error, otherwise: impl FnOnce(&io::Error) -> Self) -> Self {
        match cause
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<Self>())
        {
            Some(ours) => ours.clone(),
            None => otherwise(cause),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.code.name(), self.message)
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

pub trait IoContext<T> {
    /// Turns a file system failure into "cannot ACTION PATH: cause".
    fn cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            Error::from_io(&cause, |cause| {
                let missing = cause.kind() == io::ErrorKind::NotFound;
                let code = if missing { Code::NoFile } else { Code::Io };
                Error::new(code, format!("cannot {action} {}: {cause}", path.display()))
            })
        })
    }
}
