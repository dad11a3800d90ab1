//! How an HTTP request reaches its server: pooled connections, certificates and proxies.

use std::env;
use std::sync::{Arc, OnceLock};

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use ureq::http::Response;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Body, Error, Proxy};

use super::Url;
use super::transport::{Failure, MOST_CONNECTIONS, timeout};

/// People paste these into URLs, where they may not stand.
const TO_ESCAPE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

pub struct Routes {
    /// To the server itself, or through a tunnel.
    direct: Agent,
    /// To a proxy that fetches plain HTTP for us. Few will tunnel that, which is all ureq does.
    forwarding: Agent,
}

impl Routes {
    /// All files and threads draw on the same connections.
    pub fn shared() -> Result<&'static Self, Failure> {
        static ROUTES: OnceLock<Routes> = OnceLock::new();
        let timeout = Some(timeout()?);
        Ok(ROUTES.get_or_init(|| {
            let config = Agent::config_builder()
                .tls_config(tls_config())
                .user_agent(concat!("aggtools/", env!("CARGO_PKG_VERSION")))
                .accept_encoding("identity")
                .http_status_as_error(false)
                .max_redirects(0)
                .proxy(None)
                .max_idle_connections_per_host(MOST_CONNECTIONS)
                .timeout_resolve(timeout)
                .timeout_connect(timeout)
                .timeout_per_read(timeout)
                .timeout_per_write(timeout)
                .build();
            let connector = DefaultConnector::new().chain(Forwarding);
            let forwarding =
                Agent::with_parts(config.clone(), connector, DefaultResolver::default());
            Self { direct: config.new_agent(), forwarding }
        }))
    }

    pub fn get(&self, url: &Url, range: &str) -> Result<Response<Body>, Failure> {
        let address = format!("{url}{}", url.query);
        let address = utf8_percent_encode(&address, TO_ESCAPE).to_string();
        let proxy = proxy_for(url);
        let mut request = match &proxy {
            None => self.direct.get(address),
            Some((_, proxy)) if url.scheme == "http" && proxy.scheme.starts_with("http") => {
                let via = format!("{}://{}/{address}", proxy.scheme, proxy.authority);
                let request = self.forwarding.get(via).header("host", &url.authority);
                match basic_authorization(proxy) {
                    Some(value) => request.header("proxy-authorization", value),
                    None => request,
                }
            }
            Some((variable, proxy)) => {
                let tunnel = Proxy::new(&proxy.with_secrets())
                    .map_err(|_| Failure::lasting(format!("{variable} is not a proxy's URL")))?;
                self.direct.get(address).config().proxy(Some(tunnel)).build()
            }
        };
        if let Some(value) = basic_authorization(url) {
            request = request.header("authorization", value);
        }
        request.header("range", range).call().map_err(|error| match (failure(error), proxy) {
            (Failure::Passing(cause), Some((variable, _))) => {
                Failure::Passing(format!("{cause}, through the proxy in {variable}"))
            }
            (failure, _) => failure,
        })
    }
}

/// ureq's own words may quote the URL, with its secrets.
pub fn failure(error: Error) -> Failure {
    let insecure = |error: &rustls::Error| {
        let is_certificate = matches!(error, rustls::Error::InvalidCertificate(_));
        let hint =
            if is_certificate { "; SSL_CERT_FILE names the certificates to trust" } else { "" };
        Failure::lasting(format!("no secure connection: {error}{hint}"))
    };
    match error {
        Error::Io(error) => {
            let tls = error.get_ref().and_then(|inner| inner.downcast_ref()).map(insecure);
            tls.unwrap_or_else(|| error.into())
        }
        Error::Rustls(error) => insecure(&error),
        Error::Timeout(_) => Failure::timed_out(),
        Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
            Failure::Passing(error.to_string())
        }
        Error::BadUri(_) | Error::Http(_) => Failure::lasting("the URL is malformed"),
        _ => Failure::Passing("the server's answer is not valid HTTP".into()),
    }
}

#[allow(deprecated, reason = "the post-quantum provider, aws-lc, is a far larger C build")]
fn tls_config() -> TlsConfig {
    let found = rustls_native_certs::load_native_certs().certs;
    let roots: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(&roots))
        .build()
}

fn basic_authorization(url: &Url) -> Option<String> {
    Some(format!("Basic {}", BASE64_STANDARD.encode(url.user_and_password()?.join(&b':'))))
}

/// The variable that applies, and its proxy. ureq would take any variable for any scheme.
fn proxy_for(url: &Url) -> Option<(String, Url)> {
    let variable = |name: &str| {
        [name.to_owned(), name.to_uppercase()].into_iter().find_map(|name| {
            env::var(&name).ok().filter(|value| !value.is_empty()).map(|value| (name, value))
        })
    };
    if variable("no_proxy").is_some_and(|(_, list)| is_exempt(url, &list)) {
        return None;
    }
    let (name, value) =
        variable(&format!("{}_proxy", url.scheme)).or_else(|| variable("all_proxy"))?;
    Some((name, Url::parse(&value).or_else(|| Url::parse(&format!("http://{value}")))?))
}

fn is_exempt(url: &Url, list: &str) -> bool {
    let host = format!(".{}", url.host().to_ascii_lowercase());
    list.to_ascii_lowercase().split([',', ' ']).any(|entry| {
        let domain = format!(".{}", entry.trim_start_matches(['*', '.']));
        entry == "*" || entry == url.authority || (!entry.is_empty() && host.ends_with(&domain))
    })
}

/// Turns `GET /http://host/path` into `GET http://host/path`, the form that a proxy expects.
#[derive(Debug)]
struct Forwarding;

#[derive(Debug)]
struct Forwarded<T>(T);

impl<T: Transport> Connector<T> for Forwarding {
    type Out = Forwarded<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(Forwarded))
    }
}

impl<T: Transport> Transport for Forwarded<T> {
    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        const LEAD: &[u8] = b"GET /";
        let output = &mut self.0.buffers().output()[..amount];
        if output.starts_with(LEAD) {
            output.copy_within(LEAD.len().., LEAD.len() - 1);
            amount -= 1;
        }
        self.0.transmit_output(amount, timeout)
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.0.buffers()
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.0.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.0.is_open()
    }

    fn is_tls(&self) -> bool {
        self.0.is_tls()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_names_a_host_or_a_domain_above_it() {
        let url = Url::parse("https://Data.example.org/a.bw").unwrap();
        for list in ["*", "x, data.example.org", "example.org", ".example.org", "*.EXAMPLE.org"] {
            assert!(is_exempt(&url, list), "{list}");
        }
        for list in ["ample.org", "data", "x,,y", "my.data.example.org"] {
            assert!(!is_exempt(&url, list), "{list}");
        }
    }
}
