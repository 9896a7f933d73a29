package dev.onlooker.node.demo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.policy.TlogProof;
import dev.onlooker.witness.verify.HeadVerifier;
import dev.onlooker.witness.verify.TrustedKeys;
import dev.onlooker.witness.verify.UnknownLogException;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The demo's CT log, in which a certificate turns up for a domain that one node watches. */
final class WatchedDomain {
  static final String WATCH_LIST = "watchlist: [{ domain: .shop.example }]\n";

  private static final List<String> OTHERS = List.of("news.example", "myshop.example");

  private final SampleAuthority authority = new SampleAuthority("Careless Example CA");
  private final SampleCtLog log = new SampleCtLog("ct.example/log");
  private final URI url;
  private final Path proofFile;
  private final Path entryFile;
  private final Path keyFile;

  WatchedDomain(Vertx vertx, Path folder) {
    OTHERS.forEach(name -> log.add(authority.issue(name)));
    url = SampleLogServer.start(vertx, log);
    proofFile = folder.resolve("certificate.tlog-proof");
    entryFile = folder.resolve("certificate.entry");
    keyFile = folder.resolve("ct.vkey");
  }

  /** Its line of a node's {@code logs}. */
  String setting(boolean isRead) {
    return "  - { origin: %s, type: static-ct, url: \"%s\", poll: 250ms, key: \"%s\"%s }\n"
        .formatted(log.origin(), url, log.key(), isRead ? ", entries: all" : "");
  }

  /** Returns the path at which the watcher will serve the match. */
  String misissue(DemoNode watcher, PrintWriter out) {
    out.printf(
        "%n%s also reads the certificates in a CT log, %s, and watches .shop.example.%nNow a"
            + " stranger gets a certificate for a name in that domain:%n",
        watcher.name, log.origin());
    long index = log.add(authority.issue("login.shop.example", "stranger.example"));
    return "/v1/matches/" + Log.idOf(log.origin()) + "/" + index;
  }

  void showAndVerify(DemoNode watcher, String path, PrintWriter out) throws IOException {
    JsonNode match = watcher.adminJson(path);
    out.printf(
        "  %s found %s in entry %s, issued by %s%n",
        watcher.name,
        match.path("matched").asText(),
        match.path("index"),
        match.path("issuer").asText());
    Files.write(proofFile, watcher.adminGet(path + "/proof").orElseThrow());
    Files.write(entryFile, watcher.adminGet(path + "/entry").orElseThrow());
    Files.writeString(keyFile, log.key() + "\n");
    verify(watcher);
    out.printf(
        "Its proof is saved, and verified offline: the certificate is under a head that the log"
            + " signed and %s cosigned.%n  %s%n",
        watcher.name, proofFile);
  }

  private void verify(DemoNode watcher) throws IOException {
    var trusted = new TrustedKeys(List.of(log.key()), List.of(watcher.key), Optional.empty());
    Optional<String> flaw;
    try {
      flaw =
          HeadVerifier.forLogs(trusted)
              .verifyInclusion(
                  TlogProof.parse(Files.readString(proofFile)),
                  Hash.leaf(Files.readAllBytes(entryFile)))
              .shortfall()
              .map(Object::toString);
    } catch (MalformedException | BadSignatureException | UnknownLogException e) {
      flaw = Optional.of(String.valueOf(e.getMessage()));
    }
    if (flaw.isPresent()) {
      throw new DemoException("the proof in " + proofFile + " does not verify: " + flaw.get());
    }
  }

  void suggestProof(String command, DemoNode watcher, PrintWriter out) {
    out.printf(
        "  %s verify proof %s --entry %s --key %s --witness %s%n",
        command, proofFile, entryFile, keyFile, watcher.key);
  }

  void suggestScan(String command, DemoNode watcher, PrintWriter out) {
    out.printf(
        "  %s scan --origin %s --key %s --type static-ct --url %s --domain .shop.example%n",
        command, log.origin(), keyFile, url);
    out.printf("  curl %s/v1/matches%n", watcher.adminUrl().orElseThrow());
  }
}
