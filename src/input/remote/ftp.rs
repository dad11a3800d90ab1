//! One FTP transfer from an offset: passive, binary, on a login that is used again.
//!
//! The few commands are written out because the suppaftp crate would add a regex engine, a
//! calendar and their macros to the build: a dozen crates that nothing else here needs.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;

use super::transport::{Failure, Reply, Transport, Version, timeout};
use super::{Url, lock};

const LONGEST_ANSWER: u64 = 64 << 10;

/// Logins between transfers, of all files.
static IDLE: Mutex<Vec<Login>> = Mutex::new(Vec::new());

#[derive(Clone, PartialEq, Eq)]
struct Account {
    host: String,
    port: u16,
    user: Vec<u8>,
    password: Vec<u8>,
}

pub struct Ftp {
    account: Account,
    /// From the folder that a login starts in.
    path: Vec<u8>,
    timeout: Duration,
}

impl Ftp {
    pub fn new(url: &Url) -> Result<Self, Failure> {
        let anonymous = || [b"anonymous".into(), b"aggtools@".into()];
        let [user, password] = url.user_and_password().unwrap_or_else(anonymous);
        let path = url.decoded_path().split_off(1);
        // A line break would end one command and start another.
        let is_plain = ![&user, &password, &path].into_iter().flatten().any(u8::is_ascii_control);
        let port = url.port().map_or(Some(21), |port| port.parse().ok()).filter(|_| is_plain);
        let port = port.ok_or_else(|| Failure::lasting("the URL is malformed"))?;
        let account = Account { host: url.host().to_owned(), port, user, password };
        Ok(Self { account, path, timeout: timeout()? })
    }

    fn idle_login(&self) -> Option<Login> {
        let mut idle = lock(&IDLE);
        let at = idle.iter().rposition(|login| login.account == self.account)?;
        Some(idle.remove(at))
    }

    fn transfer(&self, mut login: Login, range: &Range<u64>) -> Result<Reply, Failure> {
        login.finish_transfer()?;
        let mut fact = |verb| -> Result<_, Failure> {
            let (code, text) = login.ask(verb, &self.path)?;
            if (400..500).contains(&code) {
                Err(refusal(verb, code))
            } else {
                Ok((code == 213).then_some(text))
            }
        };
        let length: Option<u64> = fact("SIZE")?.and_then(|text| text.parse().ok());
        let version = Version { length, marks: vec![fact("MDTM")?] };
        let address = login.passive_address()?;
        let data = connect(address, self.timeout)?;
        let restarts = login.ask("REST", range.start.to_string().as_bytes())?.0 == 350;
        match login.ask("RETR", &self.path)?.0 {
            125 | 150 => login.is_in_transfer = true,
            550 => {
                lock(&IDLE).push(login);
                let cause = "the server answers 550, no such file or no access; check the URL";
                return Err(Failure::Absent(cause.into()));
            }
            code => return Err(refusal("RETR", code)),
        }
        let is_range = restarts && length.is_some();
        let end = length.map(|length| if is_range { length.min(range.end) } else { length });
        let count =
            end.filter(|_| is_range).map_or(u64::MAX, |end| end.saturating_sub(range.start));
        let body = Box::new(Transfer { data: data.take(count), login: Some(login) });
        Ok(Reply { body, end, is_range, version })
    }
}

impl Transport for Ftp {
    fn request(&self, range: Range<u64>) -> Result<Reply, Failure> {
        match self.idle_login().map(|login| self.transfer(login, &range)) {
            // Servers close logins that have been idle.
            None | Some(Err(Failure::Passing(_) | Failure::Lasting(_))) => {
                self.transfer(Login::new(&self.account, self.timeout)?, &range)
            }
            Some(outcome) => outcome,
        }
    }
}

/// FTP has no end to a range: closing the data connection stops the transfer.
struct Transfer {
    data: io::Take<TcpStream>,
    login: Option<Login>,
}

impl Read for Transfer {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.data.read(buffer)?;
        let has_server_closed = count == 0 && self.data.limit() > 0;
        if has_server_closed
            && let Some(login) = &mut self.login
            && !login.finish_transfer()?
        {
            return Err(Failure::dropped().into());
        }
        Ok(count)
    }
}

impl Drop for Transfer {
    fn drop(&mut self) {
        lock(&IDLE).extend(self.login.take());
    }
}

struct Login {
    account: Account,
    control: BufReader<TcpStream>,
    /// The server has yet to say how the last transfer ended.
    is_in_transfer: bool,
}

impl Login {
    fn new(account: &Account, timeout: Duration) -> Result<Self, Failure> {
        let mut control = Err(io::ErrorKind::AddrNotAvailable.into());
        for address in (account.host.as_str(), account.port).to_socket_addrs()? {
            control = control.or_else(|_| connect(address, timeout));
        }
        let control = BufReader::new(control?);
        let mut login = Self { account: account.clone(), control, is_in_transfer: false };
        let mut code = login.answer()?.0;
        for (prompt, verb, word) in [(220, "USER", &account.user), (331, "PASS", &account.password)]
        {
            if code == prompt {
                code = login.ask(verb, word)?.0;
            }
        }
        if !matches!(code, 202 | 230) {
            return Err(refusal("the login", code));
        }
        match login.ask("TYPE", b"I")?.0 {
            200 => Ok(login),
            code => Err(refusal("binary mode", code)),
        }
    }

    /// Only the port is taken from the answer: behind NAT, the address in it is wrong.
    fn passive_address(&mut self) -> Result<SocketAddr, Failure> {
        let mut address = self.control.get_ref().peer_addr()?;
        let (code, text) = self.ask(if address.is_ipv4() { "PASV" } else { "EPSV" }, b"")?;
        let words = text.split(|character: char| !character.is_ascii_digit());
        let numbers: Vec<u16> = words.filter_map(|word| word.parse().ok()).collect();
        address.set_port(match (code, &numbers[..]) {
            (227, [.., high @ 0..256, low @ 0..256]) => high * 256 + low,
            (229, [.., port]) => *port,
            _ => return Err(refusal("passive mode", code)),
        });
        Ok(address)
    }

    /// Whether the server sent all it had.
    fn finish_transfer(&mut self) -> io::Result<bool> {
        Ok(!std::mem::take(&mut self.is_in_transfer) || matches!(self.answer()?.0, 226 | 250))
    }

    fn ask(&mut self, verb: &str, argument: &[u8]) -> io::Result<(u16, String)> {
        let gap: &[u8] = if argument.is_empty() { b"" } else { b" " };
        self.control.get_mut().write_all(&[verb.as_bytes(), gap, argument, b"\r\n"].concat())?;
        self.answer()
    }

    /// The code, and the text of the last line. That line has a space after the first line's code.
    fn answer(&mut self) -> io::Result<(u16, String)> {
        let mut opening = None;
        for line in self.control.by_ref().take(LONGEST_ANSWER).split(b'\n') {
            let line = line?;
            let line = String::from_utf8_lossy(&line);
            let code = line.get(..3).and_then(|digits| digits.parse().ok());
            opening = opening.or(code);
            match code {
                None if opening.is_none() => return Err(io::Error::other("the answer is not FTP")),
                Some(code) if opening == Some(code) && !line[3..].starts_with('-') => {
                    return Ok((code, line[3..].trim().to_owned()));
                }
                _ => {}
            }
        }
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

fn connect(address: SocketAddr, timeout: Duration) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&address, timeout)?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    Ok(stream)
}

/// The server's own words are left out: they may repeat the user's name.
fn refusal(what: &str, code: u16) -> Failure {
    let cause = format!("the server refuses {what} with code {code}");
    if (400..500).contains(&code) { Failure::Passing(cause) } else { Failure::Lasting(cause) }
}
