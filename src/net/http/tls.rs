//! Which servers to trust.

use crate::{
    error::{IoContext, Result, error},
    net::settings::Network,
    parallel::locked,
};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, NamedGroup, RootCertStore,
    SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use std::{
    collections::HashSet,
    env, fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

/// The Nix library sets the last two: to its `cacert`, and to where Nix mounts `ssl-cert-file`.
const VARIABLES: [&str; 5] = [
    "NIX_SSL_CERT_FILE",
    "SSL_CERT_FILE",
    "GIT_SSL_CAINFO",
    "BOWER2NIX_CACERT",
    "BOWER2NIX_NIX_CACERT",
];

/// The bundles named in the environment. One that is missing is passed over, because Nix hands
/// these variables to a sandbox that may not hold the file.
pub fn certificate_files() -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = VARIABLES
        .iter()
        .filter_map(env::var_os)
        .map(PathBuf::from)
        .filter(|path| path.is_file())
        .collect();
    files.sort();
    files.dedup();
    files
}

/// What is trusted besides those bundles, or besides the system's.
fn extra_certificates(network: &Network) -> Result<Vec<CertificateDer<'static>>> {
    let for_node = env::var_os("NODE_EXTRA_CA_CERTS").and_then(|path| fs::read(path).ok());
    let mut extra = parse(&for_node.unwrap_or_default());
    for setting in &network.certificates {
        let pem = if setting.contains("-----") {
            setting.clone().into_bytes()
        } else {
            fs::read(setting).cannot("read the \"ca\" file", Path::new(setting))?
        };
        let found = parse(&pem);
        if found.is_empty() {
            return Err(error!(
                Invalid,
                "the setting \"ca\" holds no PEM certificate"
            ));
        }
        extra.extend(found);
    }
    Ok(extra)
}

fn usual_certificates() -> Result<Vec<CertificateDer<'static>>> {
    let mut usual = Vec::new();
    for path in certificate_files() {
        usual.extend(parse(&fs::read(&path).cannot("read", &path)?));
    }
    Ok(if usual.is_empty() {
        rustls_native_certs::load_native_certs().certs
    } else {
        usual
    })
}

/// All that we trust, as PEM for another program; `None` if that is only what the system trusts.
pub fn added_certificates(network: &Network) -> Result<Option<String>> {
    let extra = extra_certificates(network)?;
    if extra.is_empty() && certificate_files().is_empty() {
        return Ok(None);
    }
    let pem = |der: &CertificateDer| {
        format!(
            "-----BEGIN CERTIFICATE-----\n{}-----END CERTIFICATE-----\n",
            data_encoding::BASE64_MIME.encode(der)
        )
    };
    Ok(Some(
        usual_certificates()?
            .iter()
            .chain(&extra)
            .map(pem)
            .collect(),
    ))
}

const BAD_FORM: &str = "the server's certificate is refused for its form";

/// The next step, if `message` is about a certificate.
pub fn advice(message: &str) -> Option<&'static str> {
    if message.contains(BAD_FORM) {
        return Some(
            "have it issued anew, as a version 3 server certificate with a subjectAltName; until then, set \"strict-ssl\": false in .bowerrc",
        );
    }
    message
        .contains("invalid peer certificate")
        .then_some("name the issuer's certificate in SSL_CERT_FILE, or as \"ca\" in .bowerrc")
}

/// Trusting the issuer does not help with these, so they must not read as if it would.
fn in_words(error: rustls::Error) -> rustls::Error {
    let rustls::Error::InvalidCertificate(cause) = &error else {
        return error;
    };
    let why = match (cause, format!("{cause:?}")) {
        (CertificateError::NotValidForNameContext { presented, .. }, _) if presented.is_empty() => {
            "it has no subjectAltName, and a common name alone is not accepted"
        }
        // These two have no variant of their own.
        (_, named) if named.contains("CaUsedAsEndEntity") => {
            "it is an authority's, and is not itself listed as trusted"
        }
        (_, named) if named.contains("UnsupportedCertVersion") => "it is X.509 version 1",
        _ => return error,
    };
    rustls::Error::General(format!("{BAD_FORM}: {why}"))
}

pub fn configure(network: &Network) -> Result<ClientConfig> {
    let mut trusted = usual_certificates()?;
    let mut roots = RootCertStore::empty();
    if trusted.is_empty() {
        roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    }
    trusted.extend(extra_certificates(network)?);
    roots.add_parsable_certificates(trusted.iter().cloned());

    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but is a far smaller build than aws-lc"
    )]
    let mut provider = crypto::ring::default_provider();
    // The first group is the one that is offered, and X25519 costs a tenth of what P-384 does.
    provider
        .kx_groups
        .sort_by_key(|group| group.name() != NamedGroup::X25519);
    let algorithms = provider.signature_verification_algorithms;
    let verifier = Verifier {
        strict: network.strict_ssl,
        roots,
        trusted,
        algorithms,
        accepted: Mutex::default(),
    };
    let mut config = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .map_err(|cause| error!(Invalid, "cannot set up TLS: {cause}"))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    // Over HTTP/2, a burst of first requests opens rival connections whose streams get cut.
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    Ok(config)
}

fn parse(pem: &[u8]) -> Vec<CertificateDer<'static>> {
    CertificateDer::pem_slice_iter(pem).flatten().collect()
}

/// rustls' usual checks, with the two things that Bower allows besides: `strict-ssl: false`, and
/// a self-signed server certificate that is itself listed as trusted.
#[derive(Debug)]
struct Verifier {
    strict: bool,
    roots: RootCertStore,
    trusted: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
    /// Certificates whose chain has been checked. A run opens dozens of connections to each host at
    /// once, and a check costs a millisecond or more.
    accepted: Mutex<HashSet<Vec<u8>>>,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        if self.strict {
            let parsed = ParsedCertificate::try_from(certificate).map_err(in_words)?;
            let mut accepted = locked(&self.accepted);
            if !accepted.contains(certificate.as_ref()) {
                match verify_server_cert_signed_by_trust_anchor(
                    &parsed,
                    &self.roots,
                    intermediates,
                    now,
                    self.algorithms.all,
                ) {
                    // "A CA's certificate used as a server's" has no variant of its own.
                    Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                        if self.trusted.contains(certificate) => {}
                    verdict => verdict.map_err(in_words)?,
                }
                accepted.insert(certificate.to_vec());
            }
            verify_server_name(&parsed, name).map_err(in_words)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        // Checking it would mean parsing a certificate that is to be accepted whatever it is.
        if !self.strict {
            return Ok(HandshakeSignatureValid::assertion());
        }
        crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        if !self.strict {
            return Ok(HandshakeSignatureValid::assertion());
        }
        crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
