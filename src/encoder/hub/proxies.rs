//! The proxies that the user has set, in the order in which to try them.

use anyhow::{Result, anyhow};
use ureq::{Proxy, ProxyProtocol};

use super::Variables;

/// The proxy for the address's own scheme, then `all_proxy`; with neither, Windows's own setting.
pub fn for_scheme(scheme: &str, variable: Variables<'_>) -> Result<Vec<Proxy>> {
    let either_case = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase()));
    let exempt = either_case("no_proxy").unwrap_or_default();

    let mut proxies = Vec::new();
    for name in [format!("{scheme}_proxy"), "all_proxy".to_owned()] {
        let Some(address) = either_case(&name) else { continue };
        // The address may hold a password, so the message leaves it out.
        let proxy = parse(&address, &exempt)
            .map_err(|_| anyhow!("the variable {name} does not hold a proxy's address"))?;
        proxies.push(proxy);
    }

    if proxies.is_empty() && cfg!(all(windows, not(test))) {
        proxies.extend(Proxy::try_from_env());
    }
    Ok(proxies)
}

fn parse(address: &str, exempt: &str) -> Result<Proxy, ureq::Error> {
    let given = Proxy::new(address)?;

    // Where the hub is blocked, its name resolves wrongly too, so the proxy must look it up.
    let mut builder = Proxy::builder(given.protocol())
        .host(given.host())
        .port(given.port())
        .resolve_target(given.protocol() == ProxyProtocol::Socks4);
    if let Some(name) = given.username() {
        builder = builder.username(name);
    }
    if let Some(password) = given.password() {
        builder = builder.password(password);
    }
    exempt.split(',').fold(builder, |builder, host| builder.no_proxy(host.trim())).build()
}
