//! An HTTP/1.1 server on loopback. It also acts as a proxy that answers every request itself, so
//! clients use ordinary URLs and nothing leaves the machine.

use rustls::{
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    sign::{CertifiedKey, SingleCertAndKey},
};
use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

const HOSTS: [&str; 6] = [
    "api.github.com",
    "registry.bower.io",
    "bower.herokuapp.com",
    "github.com",
    "codeload.github.com",
    "*.example.org",
];

#[derive(Clone, Debug)]
pub struct Request {
    pub host: String,
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
}

#[derive(Clone, Default)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
    /// Sent in place of `body`.
    pub file: Option<PathBuf>,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Reset,
    Stall,
    CutBody,
    StallInBody,
}

impl Reply {
    pub fn status(status: u16) -> Self {
        Self {
            status,
            ..Self::default()
        }
    }

    pub fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self {
            body: body.into(),
            ..Self::status(200)
        }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }
}

pub struct Server {
    pub port: u16,
    pub authority_pem: String,
    pub connections: AtomicUsize,
    /// A request costs this much, and a new connection twice as much.
    pub round_trip_ms: AtomicU64,
    stopped: AtomicBool,
    authority: Authority,
    tls: Mutex<Arc<rustls::ServerConfig>>,
    answer: Box<dyn Fn(&Request) -> Reply + Send + Sync>,
}

impl Server {
    pub fn start(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let authority = authority();
        let (authority_pem, tls) = (
            authority.pem(),
            certified(&authority, &rcgen::PKCS_ECDSA_P384_SHA384),
        );
        let server = Arc::new(Self {
            port: listener.local_addr().unwrap().port(),
            authority_pem,
            connections: AtomicUsize::new(0),
            round_trip_ms: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
            authority,
            tls: Mutex::new(tls),
            answer: Box::new(answer),
        });
        let accepting = Arc::clone(&server);
        thread::spawn(move || {
            for socket in listener
                .incoming()
                .flatten()
                .take_while(|_| !accepting.stopped.load(SeqCst))
            {
                let server = Arc::clone(&accepting);
                thread::spawn(move || server.connection(socket));
            }
        });
        server
    }

    /// Shows this certificate from now on, whatever its form.
    pub fn present(&self, certificate: &Path, key: &Path) {
        #[allow(deprecated, reason = "ring is the only provider in the build")]
        let builder = rustls::ServerConfig::builder();
        let key = builder
            .crypto_provider()
            .key_provider
            .load_private_key(PrivateKeyDer::from_pem_file(key).unwrap());
        let pair = CertifiedKey::new(
            vec![CertificateDer::from_pem_file(certificate).unwrap()],
            key.unwrap(),
        );
        let config = builder
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(SingleCertAndKey::from(pair)));
        *self.tls.lock().unwrap() = Arc::new(config);
    }

    /// The usual curve for a server's key, and far cheaper than P-384.
    pub fn use_p256(&self) {
        *self.tls.lock().unwrap() = certified(&self.authority, &rcgen::PKCS_ECDSA_P256_SHA256);
    }

    pub fn stop(&self) {
        self.stopped.store(true, SeqCst);
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }

    fn connection(&self, socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        self.connections.fetch_add(1, SeqCst);
        self.delay(2);
        let mut plain = BufReader::new(socket);
        if !plain.fill_buf()?.starts_with(b"CONNECT") {
            return self.serve(plain);
        }
        read_request(&mut plain)?;
        plain.get_mut().write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let session = rustls::ServerConnection::new(Arc::clone(&self.tls.lock().unwrap())).unwrap();
        self.serve(BufReader::new(rustls::StreamOwned::new(
            session,
            plain.into_inner(),
        )))
    }

    fn serve(&self, mut stream: BufReader<impl Read + Write>) -> io::Result<()> {
        loop {
            let request = read_request(&mut stream)?;
            self.delay(1);
            let reply = (self.answer)(&request);
            let (mut body, length): (Box<dyn Read>, u64) = match &reply.file {
                Some(path) => (Box::new(File::open(path)?), path.metadata()?.len()),
                None => (Box::new(&reply.body[..]), reply.body.len() as u64),
            };
            if !matches!(reply.fault, Some(Fault::Reset | Fault::Stall)) {
                let headers: String = reply
                    .headers
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}\r\n"))
                    .collect();
                let head = format!(
                    "HTTP/1.1 {} -\r\n{headers}Content-Length: {length}\r\n\r\n",
                    reply.status
                );
                // Latin-1, as old servers send.
                let head: Vec<u8> = head.chars().map(|character| character as u8).collect();
                let sent = if reply.fault.is_some() {
                    length / 2
                } else {
                    length
                };
                io::copy(
                    &mut head.as_slice().chain(body.by_ref().take(sent)),
                    stream.get_mut(),
                )?;
                stream.get_mut().flush()?;
            }
            match reply.fault {
                None => {}
                Some(Fault::Reset | Fault::CutBody) => return Ok(()),
                Some(Fault::Stall | Fault::StallInBody) => {
                    return io::copy(&mut stream, &mut io::sink()).map(drop);
                }
            }
        }
    }

    fn delay(&self, round_trips: u64) {
        thread::sleep(Duration::from_millis(
            round_trips * self.round_trip_ms.load(SeqCst),
        ));
    }
}

fn read_request(stream: &mut impl BufRead) -> io::Result<Request> {
    let lines: Vec<String> = stream
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let target = lines
        .first()
        .and_then(|line| line.split(' ').nth(1))
        .ok_or(io::ErrorKind::UnexpectedEof)?;
    let path = target
        .strip_prefix("http://")
        .and_then(|rest| Some(&rest[rest.find('/')?..]))
        .unwrap_or(target);
    let fields = lines[1..].iter().filter_map(|line| line.split_once(": "));
    let headers: HashMap<String, String> = fields
        .map(|(name, value)| (name.to_lowercase(), value.to_owned()))
        .collect();
    let mut body = vec![
        0;
        headers
            .get("content-length")
            .map_or(0, |length| length.parse().unwrap())
    ];
    stream.read_exact(&mut body)?;
    if headers
        .get("content-encoding")
        .is_some_and(|encoding| encoding == "gzip")
    {
        let packed = std::mem::take(&mut body);
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut body)?;
    }
    let host = headers
        .get("host")
        .map_or("", |host| host.split(':').next().unwrap())
        .to_owned();
    Ok(Request {
        host,
        path: path.to_owned(),
        headers,
        body,
    })
}

type Authority = rcgen::CertifiedIssuer<'static, rcgen::KeyPair>;

fn authority() -> Authority {
    let mut authority = rcgen::CertificateParams::default();
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    authority
        .distinguished_name
        .push(rcgen::DnType::CommonName, "bower2nix tests");
    rcgen::CertifiedIssuer::self_signed(authority, rcgen::KeyPair::generate().unwrap()).unwrap()
}

fn certified(
    authority: &Authority,
    curve: &'static rcgen::SignatureAlgorithm,
) -> Arc<rustls::ServerConfig> {
    let key = rcgen::KeyPair::generate_for(curve).unwrap();
    let site = rcgen::CertificateParams::new(HOSTS.map(String::from))
        .unwrap()
        .signed_by(&key, authority)
        .unwrap();
    let key = PrivateKeyDer::try_from(key.serialize_der()).unwrap();
    #[allow(deprecated, reason = "ring is the only provider in the build")]
    let config = rustls::ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(vec![site.der().clone()], key);
    Arc::new(config.unwrap())
}
