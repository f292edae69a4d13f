//! Says why a server's certificate was refused, and what the user can do about it.
//!
//! Between the check in `tls.rs` and the error that reqwest returns, a reason survives only as text.
//! So [`explain`] starts each reason with a fixed phrase, and [`recognise`] looks for that phrase.

use crate::{
    error::{Cause, Error, error},
    text::date::Date,
};
use rustls::{CertificateError, pki_types::UnixTime};

/// A kind of refusal that trusting the issuer would not fix.
struct Refusal {
    phrase: &'static str,
    advice: &'static str,
}

const EXPIRED: Refusal = Refusal {
    phrase: "the server's certificate, or one in its chain, expired",
    advice: "if this machine's clock is right, ask the server's owner to renew the certificate",
};
const NOT_YET_VALID: Refusal = Refusal {
    phrase: "the server's certificate, or one in its chain, is not valid until",
    advice: "set this machine's clock, or wait for that date",
};
const OTHER_HOST: Refusal = Refusal {
    phrase: "the server's certificate is for another host",
    advice: "use a host name that the certificate lists, or have the certificate issued for this one",
};
const BAD_FORM: Refusal = Refusal {
    phrase: "the server's certificate is of a kind that is not accepted",
    advice: "ask the server's owner for a version 3 server certificate with a subjectAltName",
};

/// Rewords the refusals that trusting the issuer would not fix. Any other error stays as it is.
pub fn explain(error: rustls::Error) -> rustls::Error {
    let rustls::Error::InvalidCertificate(cause) = &error else {
        return error;
    };
    let debug_text = format!("{cause:?}");
    let bad_form = |reason: &str| format!("{}: {reason}", BAD_FORM.phrase);
    let text = match cause {
        CertificateError::ExpiredContext { not_after, .. } => {
            format!("{} on {}", EXPIRED.phrase, date(*not_after))
        }
        CertificateError::NotValidYetContext { not_before, .. } => {
            format!("{} {}", NOT_YET_VALID.phrase, date(*not_before))
        }
        CertificateError::NotValidForNameContext { presented, .. } if presented.is_empty() => {
            bad_form("it has no subjectAltName, and a common name alone is not accepted")
        }
        CertificateError::NotValidForNameContext { .. } => {
            format!("{}: {cause}", OTHER_HOST.phrase)
        }
        // rustls has no variants for the next two causes.
        _ if debug_text.contains("CaUsedAsEndEntity") => bad_form(
            "it is a certificate authority's own certificate, and is not itself listed as trusted",
        ),
        _ if debug_text.contains("UnsupportedCertVersion") => bad_form("it is X.509 version 1"),
        _ => return error,
    };
    rustls::Error::General(text)
}

/// Our error for the text of a reqwest error, if that text is about a certificate.
pub fn recognise(library_text: &str) -> Option<Error> {
    let refused = |message: &str| error!(Network, "{message}").caused_by(Cause::BadCertificate);
    for Refusal { phrase, advice } in [EXPIRED, NOT_YET_VALID, OTHER_HOST, BAD_FORM] {
        if let Some(start) = library_text.find(phrase) {
            let hint = format!("{advice}; until then, set \"strict-ssl\": false in .bowerrc");
            return Some(refused(&library_text[start..]).hint(hint));
        }
    }
    library_text.contains("invalid peer certificate").then(|| {
        refused(library_text)
            .hint("name the issuer's certificate in SSL_CERT_FILE, or as \"ca\" in .bowerrc")
    })
}

fn date(time: UnixTime) -> Date {
    Date(time.as_secs().try_into().unwrap_or(i64::MAX))
}
