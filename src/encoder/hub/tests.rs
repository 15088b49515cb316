//! Downloads from a mock hub, a mock file host and mock proxies, all on the loopback address.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::*;
use crate::encoder::Encoder;
use crate::encoder::tests::tiny_model;

const NAME: &str = "org/tiny";

#[derive(Clone, Debug)]
struct Asked {
    path: String,
    is_head: bool,
    from: usize,
    token: Option<String>,
    /// How often this path was asked for before.
    earlier: usize,
}

impl Asked {
    fn file(&self) -> &str {
        self.path.rsplit('/').next().unwrap()
    }

    fn is_for_weights(&self) -> bool {
        self.file() == weights::FILE && !self.is_head
    }
}

enum Reply {
    Whole(Vec<u8>),
    /// Sends this, and then nothing until the client hangs up.
    Stall(Vec<u8>),
}

fn head_lines(stream: &TcpStream) -> Vec<String> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).collect()
}

fn listen(serve: impl Fn(TcpStream) + Send + Sync + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let serve = Arc::new(serve);
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(stream));
        }
    });
    address
}

struct Server {
    address: String,
    log: Arc<Mutex<Vec<Asked>>>,
}

impl Server {
    fn new(answer: impl Fn(&Asked) -> Reply + Send + Sync + 'static) -> Self {
        let log = Arc::<Mutex<Vec<Asked>>>::default();
        let shared = log.clone();
        let address = listen(move |mut stream| {
            let lines = head_lines(&stream);
            let field = |name: &str| {
                let line = lines.iter().find(|line| line.to_lowercase().starts_with(name))?;
                Some(line[name.len()..].trim_end_matches('-').to_owned())
            };
            let path = lines[0].split(' ').nth(1).unwrap().to_owned();
            let is_head = lines[0].starts_with("HEAD");
            let is_same = |old: &&Asked| old.path == path && old.is_head == is_head;
            let earlier = shared.lock().unwrap().iter().filter(is_same).count();
            let from = field("range: bytes=").map_or(0, |from| from.parse().unwrap());
            let asked =
                Asked { path, is_head, from, token: field("authorization: bearer "), earlier };
            shared.lock().unwrap().push(asked.clone());

            match answer(&asked) {
                Reply::Whole(bytes) => _ = stream.write_all(&bytes),
                Reply::Stall(bytes) => {
                    _ = stream.write_all(&bytes);
                    _ = stream.read(&mut [0]);
                }
            }
        });
        Self { address: format!("http://{address}"), log }
    }

    /// The byte that each request for the weights started from.
    fn starts(&self) -> Vec<usize> {
        let log = self.log.lock().unwrap();
        log.iter().filter(|asked| asked.is_for_weights()).map(|asked| asked.from).collect()
    }

    fn tokens(&self) -> Vec<Option<String>> {
        let mut tokens: Vec<_> = self.log.lock().unwrap().iter().map(|a| a.token.clone()).collect();
        tokens.dedup();
        tokens
    }
}

fn response(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let length = body.len();
    let head =
        format!("HTTP/1.1 {status} X\r\n{headers}Connection: close\r\nContent-Length: {length}");
    [head.as_bytes(), b"\r\n\r\n", body].concat()
}

fn status(status: u16, headers: &str) -> Reply {
    Reply::Whole(response(status, headers, b""))
}

/// The answer of a sound hub that holds the model in `folder`.
fn sound(folder: &Path, asked: &Asked) -> Vec<u8> {
    let Ok(body) = std::fs::read(folder.join(asked.file())) else { return response(404, "", b"") };
    let digest = ring::digest::digest(&ring::digest::SHA256, &body);
    let sum: String = digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
    let headers = format!("X-Repo-Commit: abc1\r\nX-Linked-Etag: \"{sum}\"\r\n");
    match asked.from {
        _ if asked.is_head => less(response(200, &headers, &body), body.len()),
        0 => response(200, &headers, &body),
        from if from >= body.len() => response(416, "", b""),
        from => response(206, &headers, &body[from..]),
    }
}

fn less(mut bytes: Vec<u8>, count: usize) -> Vec<u8> {
    bytes.truncate(bytes.len() - count);
    bytes
}

struct Case {
    model: tempfile::TempDir,
    home: tempfile::TempDir,
    server: Server,
    variables: Vec<(&'static str, String)>,
    silence: Duration,
}

impl Case {
    /// `twist` is given each request with its sound answer.
    fn new(twist: impl Fn(&Asked, Vec<u8>) -> Reply + Send + Sync + 'static) -> Self {
        let model = tiny_model("好");
        let folder = model.path().to_owned();
        let server = Server::new(move |asked| twist(asked, sound(&folder, asked)));
        let home = tempfile::tempdir().unwrap();
        let variables = vec![
            ("HF_HOME", home.path().display().to_string()),
            ("HF_ENDPOINT", server.address.clone()),
        ];
        Self { model, home, server, variables, silence: Patience::USUAL.silence }
    }

    fn sound() -> Self {
        Self::new(|_, sound| Reply::Whole(sound))
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.variables.iter().find(|set| set.0 == name).map(|set| set.1.clone())
    }

    fn hub(&self) -> Hub {
        let patience = Patience { silence: self.silence, pause: Duration::from_millis(1) };
        Hub { patience, ..Hub::new(&|name| self.variable(name)) }
    }

    fn download_with(&self, hub: &Hub, progress: &Progress) -> Result<()> {
        hub.download(NAME, &|name| self.variable(name), progress)
    }

    #[track_caller]
    fn succeeds(&self) {
        self.download_with(&self.hub(), &Progress::default()).unwrap();
        let folder = self.hub().snapshot(NAME).unwrap();
        assert_eq!(folder, self.home.path().join("hub/models--org--tiny/snapshots/abc1"));
        assert!(std::fs::read(folder.join(weights::FILE)).unwrap() == self.weights());
        Encoder::at(&folder).unwrap().verify().unwrap();
    }

    #[track_caller]
    fn fails_with(&self, expected: &str) {
        let error = self.download_with(&self.hub(), &Progress::default()).unwrap_err();
        assert!(format!("{error:#}").contains(expected), "{error:#}");
        assert_eq!(self.hub().snapshot(NAME), None);
    }

    fn weights(&self) -> Vec<u8> {
        std::fs::read(self.model.path().join(weights::FILE)).unwrap()
    }

    fn part(&self) -> PathBuf {
        self.hub().folder(NAME).join("snapshots/abc1/model.safetensors.incomplete")
    }
}

#[test]
fn a_cut_a_stall_and_a_429_are_each_followed_by_the_rest_of_the_file() {
    let mut case = Case::new(|asked, sound| match asked.earlier {
        0 if asked.is_for_weights() => Reply::Whole(less(sound, 3000)),
        1 if asked.is_for_weights() => Reply::Stall(less(sound, 1000)),
        2 if asked.is_for_weights() => status(429, "Retry-After: 0\r\n"),
        _ => Reply::Whole(sound),
    });
    case.silence = Duration::from_secs(2);
    case.succeeds();

    let size = case.weights().len();
    assert_eq!(case.server.starts(), [0, size - 3000, size - 1000, size - 1000]);
}

#[test]
fn a_server_that_keeps_failing_is_given_up() {
    let case = Case::new(|_, _| status(503, ""));
    case.fails_with("answered 503 for config.json; try again later");
    assert_eq!(case.server.log.lock().unwrap().len(), 5);
}

#[test]
fn a_stalled_download_hears_a_cancel_and_the_next_one_resumes_it() {
    let mut case = Case::new(|asked, sound| match asked.earlier {
        0 if asked.is_for_weights() => Reply::Stall(less(sound, 500)),
        _ => Reply::Whole(sound),
    });
    // Only the cancel can end this wait.
    case.silence = Duration::from_secs(86_400);
    let sent = case.weights().len() - 500;

    let progress = Progress::default();
    std::thread::scope(|scope| {
        let download = scope.spawn(|| case.download_with(&case.hub(), &progress));
        while case.part().metadata().map_or(0, |file| file.len() as usize) < sent {
            assert!(!download.is_finished());
            std::thread::sleep(Duration::from_millis(5));
        }
        progress.cancel();
        assert!(download.join().unwrap().unwrap_err().is::<Cancelled>());
    });
    assert_eq!(case.hub().snapshot(NAME), None);

    case.succeeds();
    assert_eq!(case.server.starts(), [0, sent]);
}

#[test]
fn a_part_is_replaced_if_it_is_too_long_or_the_server_cannot_resume() {
    let leave = |case: &Case, size: usize| {
        std::fs::create_dir_all(case.part().parent().unwrap()).unwrap();
        std::fs::write(case.part(), vec![7; size]).unwrap();
    };
    let case = Case::sound();
    leave(&case, 1 << 20);
    case.succeeds();

    let folder = case.model.path().to_owned();
    let from_the_start = move |asked: &Asked| sound(&folder, &Asked { from: 0, ..asked.clone() });
    let other = Case::new(move |asked, _| Reply::Whole(from_the_start(asked)));
    leave(&other, 100);
    other.succeeds();
}

#[test]
fn weights_that_miss_the_checksum_are_discarded() {
    let case = Case::new(|asked, mut sound| {
        if asked.is_for_weights() && asked.earlier == 0 {
            *sound.last_mut().unwrap() ^= 1;
        }
        Reply::Whole(sound)
    });
    case.fails_with("model.safetensors does not match the hub's checksum");
    case.succeeds();
}

#[test]
fn the_commit_and_checksum_are_heard_whether_head_or_get_tells_them() {
    for only_head_tells in [true, false] {
        let case = Case::new(move |asked, mut sound| {
            if asked.is_head {
                return if only_head_tells { Reply::Whole(sound) } else { status(501, "") };
            }
            if asked.is_for_weights() {
                *sound.last_mut().unwrap() ^= 1;
            }
            let end = sound.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4;
            match only_head_tells && sound.starts_with(b"HTTP/1.1 200") {
                true => Reply::Whole(response(200, "", &sound[end..])),
                false => Reply::Whole(sound),
            }
        });
        case.fails_with("does not match the hub's checksum");
        assert!(case.hub().folder(NAME).join("snapshots/abc1/config.json").exists());
    }
}

#[test]
fn the_file_host_gets_no_token_and_its_refusal_is_not_a_missing_file() {
    let host = Server::new(|_| status(403, ""));
    let location = format!("Location: {}/signed\r\n", host.address);
    let case = Case::new(move |asked, sound| match asked.is_for_weights() {
        true => status(302, &location),
        false => Reply::Whole(sound),
    });
    std::fs::write(case.home.path().join("token"), "secret\n").unwrap();

    case.fails_with(&format!("its file host {} refused it with 403", host.address));
    assert_eq!(case.server.tokens(), [Some("secret".to_owned())]);
    assert_eq!(host.tokens(), [None]);
}

#[test]
fn a_mirror_stands_in_for_the_hub_and_gets_no_token() {
    let mirror = Case::sound();
    let mut case = Case::sound();
    case.variables.push(("HF_TOKEN", "secret".to_owned()));

    let mut hub = case.hub();
    hub.use_mirror(&mirror.server.address);
    case.download_with(&hub, &Progress::default()).unwrap();
    assert_eq!(mirror.server.tokens(), [None]);
    assert_eq!(case.server.tokens(), []);
}

#[test]
fn a_renamed_model_is_cached_under_its_commit() {
    let case = Case::new(|asked, sound| match asked.path.strip_prefix("/org/") {
        Some(rest) => status(307, &format!("Location: /new-org/{rest}\r\n")),
        None => Reply::Whole(sound),
    });
    case.succeeds();
}

#[test]
fn a_model_in_another_form_or_behind_a_login_is_refused_with_what_to_do() {
    for (form, expected) in weights::OTHER_FORMS.iter().zip(["several files", "pytorch_model.bin"])
    {
        let case = Case::sound();
        let folder = case.model.path();
        std::fs::rename(folder.join(weights::FILE), folder.join(form)).unwrap();
        case.fails_with(expected);
        case.fails_with("save_pretrained");

        let of_folder = Encoder::at(folder).err().unwrap().to_string();
        assert!(of_folder.contains(expected) && of_folder.contains("save_pretrained"));
    }
    Case::new(|_, _| status(401, "")).fails_with("it needs a login");
}

/// A proxy that leads to `server` whatever it is asked for, and notes the hosts that were asked for.
fn proxy(
    server: &Server,
    greet: fn(&mut TcpStream) -> String,
) -> (String, Arc<Mutex<Vec<String>>>) {
    let target = server.address.trim_start_matches("http://").to_owned();
    let hosts = Arc::<Mutex<Vec<String>>>::default();
    let shared = hosts.clone();
    let address = listen(move |mut client| {
        let host = greet(&mut client);
        shared.lock().unwrap().push(host);

        let server = TcpStream::connect(&target).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| std::io::copy(&mut &client, &mut &server));
            _ = std::io::copy(&mut &server, &mut &client);
            _ = client.shutdown(std::net::Shutdown::Write);
        });
    });
    (address, hosts)
}

fn greet_as_http(client: &mut TcpStream) -> String {
    let host = head_lines(client)[0].split([' ', ':']).nth(1).unwrap().to_owned();
    client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
    host
}

fn greet_as_socks(client: &mut TcpStream) -> String {
    const BY_NAME: u8 = 3;
    let read = |mut client: &TcpStream, count: u8| {
        let mut bytes = vec![0; count.into()];
        client.read_exact(&mut bytes).unwrap();
        bytes
    };
    read(client, read(client, 2)[1]);
    client.write_all(&[5, 0]).unwrap();

    let request = read(client, 5);
    assert_eq!(request[3], BY_NAME);
    let host = String::from_utf8(read(client, request[4])).unwrap();
    read(client, 2);
    client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
    host
}

#[test]
fn the_schemes_own_proxy_is_used_first_and_socks_when_that_is_down() {
    let mut case = Case::sound();
    let (http, through_http) = proxy(&case.server, greet_as_http);
    let (socks, through_socks) = proxy(&case.server, greet_as_socks);
    case.variables[1].1 = case.server.address.replace("127.0.0.1", "localhost");
    case.variables.push(("all_proxy", format!("socks5://{socks}")));
    case.variables.push(("HTTP_PROXY", format!("http://{http}")));
    case.succeeds();
    assert_eq!(through_http.lock().unwrap()[0], "localhost");
    assert!(through_socks.lock().unwrap().is_empty());

    case.variables[3].1 = listen(drop);
    case.succeeds();
    assert_eq!(through_socks.lock().unwrap()[0], "localhost");
}

#[test]
fn no_proxy_is_heeded_and_a_garbled_proxy_is_an_error() {
    let mut case = Case::sound();
    case.variables.push(("all_proxy", "ftp://nonsense".to_owned()));
    case.fails_with("the variable all_proxy does not hold a proxy's address");

    case.variables[2].1 = listen(drop);
    case.fails_with("cannot be reached");
    case.variables.push(("no_proxy", "localhost, 127.0.0.1".to_owned()));
    case.succeeds();
}
