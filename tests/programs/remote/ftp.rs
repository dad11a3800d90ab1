//! Inputs from an FTP server on loopback that lacks a command, or allows few logins.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use super::BIN;
use crate::common::formats::{BigWigLayout, write_bigwig};
use crate::common::output::{assert_same_text, cells};
use crate::common::{Outcome, Scratch};

struct Server {
    files: Scratch,
    max_logins: usize,
    /// Each of these commands gets this reply in place of the usual one.
    fixed_replies: Vec<(&'static str, String)>,
    logins: AtomicUsize,
    /// Every reply so far, after the verb that it answered.
    log: Mutex<Vec<String>>,
}

/// Returns a folder with a bedGraph of this many bases, in which each value is its position.
fn files(bases: usize) -> Scratch {
    let genes = format!("c 10 20\nc {} {}", bases - 10, bases - 1);
    let files = Scratch::with_tables(&[("genes.bed", &genes)]);
    let text: String = (0..bases).map(|at| format!("c\t{at}\t{}\t{at}\n", at + 1)).collect();
    files.write("a.bg", text);
    files
}

impl Server {
    fn new(files: Scratch, max_logins: usize, fixed_replies: &[(&'static str, &str)]) -> Arc<Self> {
        let fixed_replies = fixed_replies.iter().map(|&(verb, text)| (verb, text.into())).collect();
        let (logins, log) = Default::default();
        Arc::new(Self { files, max_logins, fixed_replies, logins, log })
    }

    /// `AT` stands for the server's URL.
    fn run(self: &Arc<Self>, command: &str) -> Outcome {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("ftp://{}/", listener.local_addr().unwrap());
        let weak = Arc::downgrade(self);
        thread::spawn(move || {
            for control in listener.incoming().map(Result::unwrap) {
                let Some(server) = weak.upgrade() else { return };
                thread::spawn(move || {
                    let mut is_logged_in = false;
                    // A client may leave at any time.
                    let _ = server.serve(&control, &mut is_logged_in);
                    server.logins.fetch_sub(is_logged_in.into(), SeqCst);
                });
            }
        });
        self.files.run(&command.replace("AT/", &url))
    }

    fn serve(&self, mut control: &TcpStream, is_logged_in: &mut bool) -> io::Result<()> {
        control.set_nodelay(true)?;
        control.write_all(b"220 Ready\r\n")?;
        let passive = TcpListener::bind("127.0.0.1:0")?;
        let (port, mut offset) = (passive.local_addr()?.port(), 0);
        for line in BufReader::new(control).lines() {
            let line = line?;
            let (verb, argument) = line.split_once(' ').unwrap_or((&line, ""));
            let fixed = self.fixed_replies.iter().find(|(known, _)| *known == verb);
            let reply = match (verb, fixed) {
                (_, Some((_, reply))) => reply.clone(),
                ("USER", _) => "331 Password".into(),
                ("PASS", _) => {
                    let admit = |logins| (logins < self.max_logins).then_some(logins + 1);
                    *is_logged_in = self.logins.fetch_update(SeqCst, SeqCst, admit).is_ok();
                    if *is_logged_in { "230 Welcome" } else { "530 Too many" }.into()
                }
                ("TYPE", _) => "200 Binary".into(),
                ("SIZE", _) => format!("213 {}", self.files.path(argument).metadata()?.len()),
                ("PASV", _) => format!("227 Passive (127,0,0,1,{},{})", port / 256, port % 256),
                ("EPSV", _) => format!("229 Passive (|||{port}|)"),
                ("REST", _) => {
                    offset = argument.parse().unwrap();
                    "350 Restarting".into()
                }
                ("RETR", _) => {
                    control.write_all(b"150 Sending\r\n")?;
                    // This gives the client's other threads time to ask for a session.
                    thread::sleep(Duration::from_millis(30));
                    let file = fs::read(self.files.path(argument))?;
                    let sent = passive.accept()?.0.write_all(&file[offset..]);
                    if sent.is_ok() { "226 Done" } else { "426 Stopped" }.into()
                }
                _ => "502 Unknown".into(),
            };
            self.log.lock().unwrap().push(format!("{verb} {reply}"));
            control.write_all(format!("{reply}\r\n").as_bytes())?;
        }
        Ok(())
    }

    fn replies(&self, start: &str) -> usize {
        self.log.lock().unwrap().iter().filter(|reply| reply.starts_with(start)).count()
    }
}

#[test]
fn epsv_stands_in_for_a_pasv_that_does_not_work() {
    // No server can listen on port 0.
    for reply in ["502 Use EPSV", "425 No", "227 Passive (127,0,0,1,0,0)"] {
        let server = Server::new(files(100), 9, &[("PASV", reply)]);
        let outcome = server.run("agg-bin -r 1 -n 1 -a AT/genes.bed AT/a.bg").succeeds().quietly();
        assert_eq!(cells(&outcome.stdout), ["9:1 10:1", "89:1 90:1"]);
        assert_eq!((server.replies("PASV"), server.replies("EPSV")), (1, 2));
    }
    let server = Server::new(files(100), 9, &[("PASV", "502 No"), ("EPSV", "500 No")]);
    server.run(&format!("{BIN} AT/a.bg")).fails().mentions(&["a.bg", "passive mode"]);
}

#[test]
fn threads_share_the_logins_that_the_server_allows() {
    let files = files(400_000);
    let layout = BigWigLayout { compress: false, ..BigWigLayout::default() };
    write_bigwig(&files.path("a.bw"), &files.read("a.bg"), &[("c", 400_000)], layout);
    let starts = (100..400_000).step_by(500);
    let genes = starts.clone().map(|at| format!("c\t{at}\t{}\n", at + 9));
    files.write("genes.bed", genes.collect::<String>());
    let expected: Vec<_> = starts.map(|at| format!("{}:1 {at}:1", at - 1)).collect();
    let server = Server::new(files, 1, &[]);
    let outcome = server.run(&format!("{BIN} -t 6 AT/a.bw")).succeeds().quietly();
    assert_same_text(&cells(&outcome.stdout).join("\n"), &expected.join("\n"), "cells");
    assert_eq!(server.replies("PASS 230"), 1);
    // Whether two threads want the server at once is up to the scheduler, but none asks twice.
    assert!(server.replies("PASS 530") <= 6);
}

#[test]
fn files_that_are_read_side_by_side_take_turns_with_one_login() {
    let server = Server::new(files(40_000), 1, &[]);
    let outcome = server.run(&format!("{BIN} x=AT/a.bg x=AT/a.bg")).succeeds().quietly();
    let expected = ["9:1,9:1 10:1,10:1", "39989:1,39989:1 39990:1,39990:1"];
    assert_eq!(cells(&outcome.stdout), expected);
    assert_eq!((server.replies("PASS 230"), server.replies("PASS 530")), (1, 1));
}

#[test]
fn a_login_that_can_never_come_is_an_error() {
    let server = Server::new(files(40_000), 1, &[("REST", "502 No")]);
    server.run(&format!("{BIN} x=AT/a.bg x=AT/a.bg")).fails().mentions(&["no further login"]);

    let server = Server::new(files(100), 0, &[]);
    server.run(&format!("{BIN} AT/a.bg")).fails().mentions(&["the login with code 530"]);
    assert_eq!(server.replies("PASS"), 1);
}
