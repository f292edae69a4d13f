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

/// The hosts that the server's certificate is valid for.
const HOSTS: [&str; 6] = [
    "api.github.com",
    "registry.bower.io",
    "bower.herokuapp.com",
    "github.com",
    "codeload.github.com",
    "*.example.org",
];

/// A request as the server received it. The names of the headers are in lower case.
#[derive(Clone, Debug)]
pub struct Request {
    pub host: String,
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
}

/// What the server sends back, and how it misbehaves while it does so.
#[derive(Clone, Default)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
    /// A file to send in place of `body`, for content that is too large to hold in memory.
    pub file: Option<PathBuf>,
    pub fault: Option<Fault>,
}

/// A way in which a reply fails.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The server closes the connection without sending anything.
    Reset,
    /// The server sends nothing, and keeps the connection open.
    Stall,
    /// The server sends half of the body, and closes the connection.
    CutBody,
    /// The server sends half of the body, and keeps the connection open.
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
    /// The certificate that a client must trust.
    pub authority_pem: String,
    /// The number of connections accepted so far.
    pub connections: AtomicUsize,
    /// A simulated delay. Each request waits this long, and each new connection twice as long.
    pub round_trip_ms: AtomicU64,
    stopped: AtomicBool,
    authority: Authority,
    tls: Mutex<Arc<rustls::ServerConfig>>,
    answer: Box<dyn Fn(&Request) -> Reply + Send + Sync>,
}

impl Server {
    /// Starts a server on a free port. `answer` is called for each request, on several threads.
    pub fn start(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let authority = new_authority();
        let tls = tls_config(&authority, &rcgen::PKCS_ECDSA_P384_SHA384);
        let server = Arc::new(Self {
            port: listener.local_addr().unwrap().port(),
            authority_pem: authority.pem(),
            connections: AtomicUsize::new(0),
            round_trip_ms: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
            authority,
            tls: Mutex::new(tls),
            answer: Box::new(answer),
        });
        let accepting = Arc::clone(&server);
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                if accepting.stopped.load(SeqCst) {
                    break;
                }
                let server = Arc::clone(&accepting);
                thread::spawn(move || server.serve_connection(socket));
            }
        });
        server
    }

    /// Presents this certificate from now on. The certificate is not checked, so it may be faulty.
    pub fn present(&self, certificate: &Path, key: &Path) {
        #[allow(deprecated, reason = "ring is the only provider in the build")]
        let builder = rustls::ServerConfig::builder();
        let key = PrivateKeyDer::from_pem_file(key).unwrap();
        let signing_key = builder
            .crypto_provider()
            .key_provider
            .load_private_key(key)
            .unwrap();
        let chain = vec![CertificateDer::from_pem_file(certificate).unwrap()];
        let pair = CertifiedKey::new(chain, signing_key);
        let config = builder
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(SingleCertAndKey::from(pair)));
        *self.tls.lock().unwrap() = Arc::new(config);
    }

    /// Switches to a key on P-256, the usual curve for servers, which is far cheaper than P-384.
    pub fn use_p256(&self) {
        *self.tls.lock().unwrap() = tls_config(&self.authority, &rcgen::PKCS_ECDSA_P256_SHA256);
    }

    pub fn stop(&self) {
        self.stopped.store(true, SeqCst);
        // A connection wakes the accepting thread, which then sees the flag.
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }

    fn serve_connection(&self, socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        self.connections.fetch_add(1, SeqCst);
        self.delay(2);
        let mut plain = BufReader::new(socket);
        if !plain.fill_buf()?.starts_with(b"CONNECT") {
            return self.serve(plain);
        }
        // The client wants a tunnel to an HTTPS host. This server plays the part of that host too.
        read_request(&mut plain)?;
        plain.get_mut().write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let session = rustls::ServerConnection::new(Arc::clone(&self.tls.lock().unwrap())).unwrap();
        self.serve(BufReader::new(rustls::StreamOwned::new(
            session,
            plain.into_inner(),
        )))
    }

    /// Answers requests until the client closes the connection, or a reply has a fault.
    fn serve(&self, mut stream: BufReader<impl Read + Write>) -> io::Result<()> {
        loop {
            let request = read_request(&mut stream)?;
            self.delay(1);
            let reply = (self.answer)(&request);
            if !matches!(reply.fault, Some(Fault::Reset | Fault::Stall)) {
                write_reply(&reply, stream.get_mut())?;
            }
            match reply.fault {
                None => {}
                Some(Fault::Reset | Fault::CutBody) => return Ok(()),
                Some(Fault::Stall | Fault::StallInBody) => {
                    // This waits until the client gives up.
                    io::copy(&mut stream, &mut io::sink())?;
                    return Ok(());
                }
            }
        }
    }

    fn delay(&self, round_trips: u64) {
        let milliseconds = round_trips * self.round_trip_ms.load(SeqCst);
        thread::sleep(Duration::from_millis(milliseconds));
    }
}

/// Sends the head and the body of a reply. A reply with a fault gets only half of its body.
fn write_reply(reply: &Reply, stream: &mut impl Write) -> io::Result<()> {
    let (body, length): (Box<dyn Read>, u64) = match &reply.file {
        Some(path) => (Box::new(File::open(path)?), path.metadata()?.len()),
        None => (Box::new(&reply.body[..]), reply.body.len() as u64),
    };

    let mut head = format!("HTTP/1.1 {} -\r\n", reply.status);
    for (name, value) in &reply.headers {
        head += &format!("{name}: {value}\r\n");
    }
    head += &format!("Content-Length: {length}\r\n\r\n");
    // The head is sent in Latin-1, as old servers send it.
    let head: Vec<u8> = head.chars().map(|character| character as u8).collect();

    let length_to_send = if reply.fault.is_some() {
        length / 2
    } else {
        length
    };
    io::copy(
        &mut head.as_slice().chain(body.take(length_to_send)),
        stream,
    )?;
    stream.flush()
}

fn read_request(stream: &mut impl BufRead) -> io::Result<Request> {
    let head: Vec<String> = stream
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let (request_line, header_lines) = head.split_first().ok_or(io::ErrorKind::UnexpectedEof)?;
    let target = request_line
        .split(' ')
        .nth(1)
        .ok_or(io::ErrorKind::UnexpectedEof)?;

    let mut headers = HashMap::new();
    for line in header_lines {
        if let Some((name, value)) = line.split_once(": ") {
            headers.insert(name.to_lowercase(), value.to_owned());
        }
    }
    let host_and_port = headers.get("host").map_or("", String::as_str);
    Ok(Request {
        host: host_and_port.split(':').next().unwrap().to_owned(),
        path: path_of(target).to_owned(),
        body: read_body(stream, &headers)?,
        headers,
    })
}

/// A request to a proxy names a whole URL, and any other request names only the path.
fn path_of(target: &str) -> &str {
    if let Some(host_and_path) = target.strip_prefix("http://")
        && let Some(path_start) = host_and_path.find('/')
    {
        return &host_and_path[path_start..];
    }
    target
}

/// Reads the body of a request, and decompresses it if the client compressed it, as git does.
fn read_body(stream: &mut impl Read, headers: &HashMap<String, String>) -> io::Result<Vec<u8>> {
    let length = headers
        .get("content-length")
        .map_or(0, |length| length.parse().unwrap());
    let mut body = vec![0; length];
    stream.read_exact(&mut body)?;
    if headers.get("content-encoding").map(String::as_str) != Some("gzip") {
        return Ok(body);
    }
    let mut decompressed = Vec::new();
    flate2::read::GzDecoder::new(&body[..]).read_to_end(&mut decompressed)?;
    Ok(decompressed)
}

type Authority = rcgen::CertifiedIssuer<'static, rcgen::KeyPair>;

fn new_authority() -> Authority {
    let mut authority = rcgen::CertificateParams::default();
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    authority
        .distinguished_name
        .push(rcgen::DnType::CommonName, "bower2nix tests");
    rcgen::CertifiedIssuer::self_signed(authority, rcgen::KeyPair::generate().unwrap()).unwrap()
}

/// Makes a key on `curve`, and a certificate for [`HOSTS`] that `authority` has signed.
fn tls_config(
    authority: &Authority,
    curve: &'static rcgen::SignatureAlgorithm,
) -> Arc<rustls::ServerConfig> {
    let key = rcgen::KeyPair::generate_for(curve).unwrap();
    let certificate = rcgen::CertificateParams::new(HOSTS.map(String::from))
        .unwrap()
        .signed_by(&key, authority)
        .unwrap();
    let key = PrivateKeyDer::try_from(key.serialize_der()).unwrap();
    #[allow(deprecated, reason = "ring is the only provider in the build")]
    let config = rustls::ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.der().clone()], key);
    Arc::new(config.unwrap())
}
