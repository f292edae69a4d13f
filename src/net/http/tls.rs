//! Decides which servers to trust: where certificates come from, and how a server's is checked.

use super::refusals;
use crate::{
    error::{IoContext, Result, error},
    net::settings::{Network, is_pem_text},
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

/// The variables that name a certificate bundle. Our Nix library sets the last two: one to its
/// `cacert` package, and the other to the path where Nix mounts `ssl-cert-file`.
const BUNDLE_VARIABLES: [&str; 5] = [
    "NIX_SSL_CERT_FILE",
    "SSL_CERT_FILE",
    "GIT_SSL_CAINFO",
    "BOWER2NIX_CACERT",
    "BOWER2NIX_NIX_CACERT",
];

/// The bundles named in the environment. A missing file is skipped, because Nix passes these
/// variables to a sandbox that may not contain the file.
pub fn certificate_files() -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = BUNDLE_VARIABLES
        .iter()
        .filter_map(env::var_os)
        .map(PathBuf::from)
        .filter(|path| path.is_file())
        .collect();
    files.sort();
    files.dedup();
    files
}

/// The certificates from `NODE_EXTRA_CA_CERTS` and the `ca` setting, which add to the base ones.
fn extra_certificates(network: &Network) -> Result<Vec<CertificateDer<'static>>> {
    let for_node = env::var_os("NODE_EXTRA_CA_CERTS").and_then(|path| fs::read(path).ok());
    let mut extra = parse_pem(&for_node.unwrap_or_default());
    for setting in &network.certificates {
        let pem = if is_pem_text(setting) {
            setting.clone().into_bytes()
        } else {
            fs::read(setting).cannot("read the \"ca\" file", Path::new(setting))?
        };
        let found = parse_pem(&pem);
        if found.is_empty() {
            return Err(error!(
                Invalid,
                "the setting \"ca\" contains no PEM certificate"
            ));
        }
        extra.extend(found);
    }
    Ok(extra)
}

/// The certificates in the bundles that the environment names, or else the system's.
fn base_certificates() -> Result<Vec<CertificateDer<'static>>> {
    let mut certificates = Vec::new();
    for path in certificate_files() {
        certificates.extend(parse_pem(&fs::read(&path).cannot("read", &path)?));
    }
    if certificates.is_empty() {
        certificates = rustls_native_certs::load_native_certs().certs;
    }
    Ok(certificates)
}

/// Every certificate that we trust, as PEM text for another program. The result is `None` if we
/// trust only what the system trusts.
pub fn added_certificates(network: &Network) -> Result<Option<String>> {
    let extra = extra_certificates(network)?;
    if extra.is_empty() && certificate_files().is_empty() {
        return Ok(None);
    }
    let mut pem = String::new();
    for certificate in base_certificates()?.iter().chain(&extra) {
        pem.push_str("-----BEGIN CERTIFICATE-----\n");
        pem.push_str(&data_encoding::BASE64_MIME.encode(certificate));
        pem.push_str("-----END CERTIFICATE-----\n");
    }
    Ok(Some(pem))
}

/// The TLS configuration for reqwest. On a machine without certificates, it trusts Mozilla's roots.
pub fn configure(network: &Network) -> Result<ClientConfig> {
    let mut trusted = base_certificates()?;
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
    // The handshake offers the first group, and X25519 takes a tenth of the time that P-384 does.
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
    // HTTP/2 is off. With it, a burst of first requests opens several connections, and the requests
    // on the surplus connections are cut off.
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    Ok(config)
}

fn parse_pem(pem: &[u8]) -> Vec<CertificateDer<'static>> {
    CertificateDer::pem_slice_iter(pem).flatten().collect()
}

/// Makes rustls' usual checks, with two exceptions that Bower also allows: `strict-ssl: false`, and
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

type TlsResult<T> = std::result::Result<T, rustls::Error>;

impl Verifier {
    /// Checks that a trusted authority signed the certificate, or that it is itself trusted.
    fn check_chain(
        &self,
        certificate: &CertificateDer<'_>,
        parsed: &ParsedCertificate<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> TlsResult<()> {
        let mut accepted = locked(&self.accepted);
        if accepted.contains(certificate.as_ref()) {
            return Ok(());
        }
        let algorithms = self.algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(
            parsed,
            &self.roots,
            intermediates,
            now,
            algorithms,
        ) {
            Ok(()) => {}
            // rustls reports an authority's certificate that is used as a server's as `Other`.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                if self.trusted.contains(certificate) => {}
            Err(error) => return Err(refusals::explain(error)),
        }
        accepted.insert(certificate.to_vec());
        Ok(())
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> TlsResult<ServerCertVerified> {
        if self.strict {
            let parsed = ParsedCertificate::try_from(certificate).map_err(refusals::explain)?;
            self.check_chain(certificate, &parsed, intermediates, now)?;
            verify_server_name(&parsed, name).map_err(refusals::explain)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> TlsResult<HandshakeSignatureValid> {
        // The check parses the certificate, and without `strict-ssl` even a malformed one is accepted.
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
    ) -> TlsResult<HandshakeSignatureValid> {
        if !self.strict {
            return Ok(HandshakeSignatureValid::assertion());
        }
        crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
