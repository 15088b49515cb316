//! One request to the hub, followed through its redirects to the host that has the file.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig, TlsProvider};
use ureq::{Agent, Body, Proxy};

use super::transfer::Patience;
use super::{Variables, proxies};

const MOST_REDIRECTS: usize = 10;
const CONNECTING: Duration = Duration::from_secs(20);
const SHA_256_DIGITS: usize = 64;

pub struct Client {
    endpoint: String,
    token: Option<String>,
    /// One for each proxy, or one that goes straight there.
    routes: Vec<Agent>,
}

/// What is known of a file before its bytes come.
#[derive(Default)]
pub struct Head {
    pub commit: Option<String>,
    pub sha_256: Option<String>,
    /// Where in the file the bytes start: at 0 if the server does not resume.
    pub start: u64,
    /// How many bytes are to come.
    pub length: Option<u64>,
}

pub enum Fault {
    Absent,
    /// The file is no longer than the part that is here already.
    NothingLeft,
    /// Worth trying again, after this long if the server says.
    Passing(anyhow::Error, Option<Duration>),
    Final(anyhow::Error),
}

/// The server will not answer this request, however often it is made.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refused(String);

fn agent(proxy: Option<Proxy>, patience: Patience) -> Agent {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but its successor needs minutes of C to build"
    )]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder()
        .provider(TlsProvider::Rustls)
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(crypto);

    Agent::config_builder()
        .tls_config(tls.build())
        .proxy(proxy)
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_connect(Some(CONNECTING.min(patience.silence)))
        .timeout_per_read(Some(patience.silence))
        .timeout_per_write(Some(patience.silence))
        .build()
        .into()
}

/// The scheme, host and port.
fn origin(address: &str) -> Option<String> {
    let uri: Uri = address.parse().ok()?;
    Some(format!("{}://{}", uri.scheme_str()?, uri.authority()?))
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// A header that holds a hash. It may become a folder's name, so nothing else is let through.
fn hash_in(response: &Response<Body>, name: &str) -> Option<String> {
    let digits = header(response, name)?.trim_start_matches("W/").trim_matches('"');
    let is_hash = !digits.is_empty() && digits.chars().all(|c| c.is_ascii_hexdigit());
    is_hash.then(|| digits.to_ascii_lowercase())
}

impl Client {
    pub fn new(
        endpoint: &str,
        token: Option<String>,
        variable: Variables<'_>,
        patience: Patience,
    ) -> Result<Self> {
        let scheme = origin(endpoint)
            .and_then(|origin| ["https", "http"].into_iter().find(|s| origin.starts_with(s)))
            .with_context(|| format!("`{endpoint}` is not a web address"))?;

        let proxies = proxies::for_scheme(scheme, variable)?;
        let mut routes: Vec<Agent> =
            proxies.into_iter().map(|proxy| agent(Some(proxy), patience)).collect();
        if routes.is_empty() {
            routes.push(agent(None, patience));
        }
        Ok(Self { endpoint: endpoint.trim_end_matches('/').to_owned(), token, routes })
    }

    /// Asks for a file from this byte on, or with `None` for its headers alone.
    /// Each attempt takes the next of the routes.
    pub fn get(
        &self,
        path: &str,
        from: Option<u64>,
        attempt: usize,
    ) -> Result<(Head, Body), Fault> {
        let mut address = format!("{}/{path}", self.endpoint);
        let mut head = Head::default();

        for _ in 0..MOST_REDIRECTS {
            let host = origin(&address).unwrap_or_default();
            let is_hub = Some(&host) == origin(&self.endpoint).as_ref();
            let response = self.call(&address, is_hub, from, attempt).map_err(|cause| {
                let advice = "check the network and the proxy, or use a mirror or a folder";
                Fault::Passing(anyhow!("{host} cannot be reached ({cause}); {advice}"), None)
            })?;

            // A file host's own ETag is a hash of another kind.
            if is_hub {
                let sum = hash_in(&response, "x-linked-etag").or(hash_in(&response, "etag"));
                head.sha_256 = head.sha_256.or(sum.filter(|sum| sum.len() == SHA_256_DIGITS));
                head.commit = head.commit.or(hash_in(&response, "x-repo-commit"));
            }

            match (response.status().as_u16(), header(&response, "location")) {
                (300..400, Some(next)) if next.starts_with('/') => address = host + next,
                (300..400, Some(next)) => address = next.to_owned(),
                (status @ (200 | 206), _) => {
                    head.start = from.filter(|_| status == 206).unwrap_or(0);
                    head.length = response.body().content_length();
                    return Ok((head, response.into_body()));
                }
                _ => return Err(refusal(&response, &host, is_hub, path)),
            }
        }
        Err(Fault::Final(anyhow!("the server redirects in a circle")))
    }

    fn call(
        &self,
        address: &str,
        is_hub: bool,
        from: Option<u64>,
        attempt: usize,
    ) -> Result<Response<Body>, ureq::Error> {
        let route = &self.routes[attempt % self.routes.len()];
        let mut request = if from.is_some() { route.get(address) } else { route.head(address) };
        if let Some(token) = self.token.as_ref().filter(|_| is_hub) {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        if let Some(from @ 1..) = from {
            request = request.header("Range", format!("bytes={from}-"));
        }
        request.call()
    }
}

fn refusal(response: &Response<Body>, host: &str, is_hub: bool, path: &str) -> Fault {
    let status = response.status().as_u16();
    let file = path.rsplit('/').next().unwrap_or(path);
    let said = format!("{host} answered {status} for {file}");

    let refused = |message| Fault::Final(Refused(message).into());
    match status {
        404 if is_hub => Fault::Absent,
        416 => Fault::NothingLeft,
        408 | 429 | 500 | 502.. => {
            let seconds = header(response, "retry-after").and_then(|wait| wait.parse().ok());
            Fault::Passing(anyhow!("{said}; try again later"), seconds.map(Duration::from_secs))
        }
        401 | 403 if is_hub => refused(format!(
            "{said}; there is no such model, or it needs a login (`hf auth login`, or HF_TOKEN)"
        )),
        _ if is_hub => refused(said),
        _ => refused(format!(
            "the hub has {file}, but its file host {host} refused it with {status}; \
             a firewall or proxy may block that host, so allow it, or use a mirror or a folder"
        )),
    }
}
