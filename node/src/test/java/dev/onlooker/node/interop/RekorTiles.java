package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.Ports;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Signature;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.bouncycastle.cert.X509CertificateHolder;

/** Rekor v2, on its POSIX storage. */
public final class RekorTiles extends RealLog {
  private final Path program = GoTools.path("rekor-tiles/posix");
  private final int port = Ports.free();
  private final KeyPair sampleSigner = ServerKeys.generate(Algorithm.P256);
  private final TileFolder tiles;

  public RekorTiles(Path folder, Algorithm algorithm) throws Exception {
    super(folder, "rekor.example", SourceType.TILES, ServerKeys.generate(algorithm));
    ServerKeys.writePem(folder.resolve("key.pem"), "PRIVATE KEY", keys.getPrivate().getEncoded());
    tiles = new TileFolder(folder);
  }

  /** Logs a P-256 key's signature on an artifact, and waits until a checkpoint includes it. */
  public CompletableFuture<Void> submit(byte[] artifact, KeyPair signer) {
    return submit(artifact, signer, "publicKey", signer.getPublic().getEncoded());
  }

  /** The same, with a certificate for the key in its place. */
  public CompletableFuture<Void> submit(
      byte[] artifact, KeyPair signer, X509CertificateHolder certificate) throws IOException {
    return submit(artifact, signer, "x509Certificate", certificate.getEncoded());
  }

  private CompletableFuture<Void> submit(byte[] artifact, KeyPair signer, String form, byte[] der) {
    ObjectNode request = Json.object();
    request
        .putObject("hashedRekordRequestV002")
        .put("digest", Hash.sha256(artifact).base64())
        .putObject("signature")
        .put("content", sign(artifact, signer))
        .putObject("verifier")
        .put("keyDetails", "PKIX_ECDSA_P256_SHA_256")
        .putObject(form)
        .put("rawBytes", der);
    return at(port)
        .post("/api/v2/log/entries", request.toString().getBytes(UTF_8))
        .thenAccept(RealLog::requireAccepted);
  }

  private static byte[] sign(byte[] artifact, KeyPair signer) {
    try {
      var signature = Signature.getInstance("SHA256withECDSA");
      signature.initSign(signer.getPrivate());
      signature.update(artifact);
      return signature.sign();
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException(e);
    }
  }

  @Override
  CompletableFuture<Void> submitSample(int number) {
    return submit(("artifact " + number).getBytes(UTF_8), sampleSigner);
  }

  @Override
  public void start() throws Exception {
    List<Object> command =
        List.of(
            program,
            "serve",
            // The metrics share this address.
            "--http-address=127.0.0.1",
            "--http-port=" + port,
            "--http-metrics-port=" + Ports.free(),
            "--grpc-address=127.0.0.1",
            "--grpc-port=" + Ports.free(),
            "--server-timeout=60s",
            "--hostname=" + log.origin(),
            "--signer-filepath=key.pem",
            "--storage-dir=" + tiles.path,
            "--batch-max-age=20ms",
            "--checkpoint-interval=100ms");
    awaitReady(processes.start(Map.of(), command), port, "/healthz");
  }

  @Override
  public String url() {
    return tiles.server.url();
  }

  @Override
  public long size() throws IOException {
    return tiles.size();
  }

  @Override
  public void backUp() throws Exception {
    processes.close();
    tiles.backUp();
    start();
  }

  @Override
  public void restore() throws Exception {
    processes.close();
    tiles.restore();
    start();
  }

  @Override
  public void close() throws IOException {
    super.close();
    tiles.close();
  }
}
