package dev.onlooker.node.interop;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.TestNode;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.ECPrivateKey;

/** TesseraCT, a static CT log, on its POSIX storage. */
public final class TesseraCt extends CtLog {
  private final Path program = GoTools.path("tesseract/posix");
  private final TileFolder tiles;
  private final List<Object> witnessing = new ArrayList<>();

  /** It signs with ECDSA only. */
  public TesseraCt(Path folder, Algorithm curve) throws Exception {
    super(folder, "tesseract.example" + PREFIX, SourceType.STATIC_CT, curve);
    // It reads SEC 1's form, which must name its curve.
    PrivateKeyInfo info = PrivateKeyInfo.getInstance(keys.getPrivate().getEncoded());
    var secret = (java.security.interfaces.ECPrivateKey) keys.getPrivate();
    ServerKeys.writePem(
        folder.resolve("key.pem"),
        "EC PRIVATE KEY",
        new ECPrivateKey(
                secret.getParams().getOrder().bitLength(),
                secret.getS(),
                info.getPrivateKeyAlgorithm().getParameters())
            .getEncoded());
    tiles = new TileFolder(folder);
  }

  /**
   * From its next start it pushes each checkpoint to a witness, with a second signature for the
   * witnesses that know only Ed25519. Returns the key of that signature.
   */
  public NoteKey pushTo(TestNode witness) throws IOException {
    SigningKey second = SigningKey.generate();
    Files.writeString(folder.resolve("second.key"), GoTools.signerKey(log.origin(), second));
    Files.writeString(
        folder.resolve("policy"),
        "witness w %s %s\nquorum w\n".formatted(witness.key, witness.url()));
    witnessing.addAll(
        List.of(
            "--additional_signer=second.key",
            "--witness_policy_file=policy",
            "--witness_timeout=30s",
            "--client_http_timeout=30s"));
    return NoteKey.forLog(log.origin(), second.publicKey());
  }

  @Override
  public void start() throws Exception {
    var command =
        new ArrayList<Object>(
            List.of(
                program,
                "--http_endpoint=127.0.0.1:" + port,
                "--http_deadline=60s",
                "--origin=" + log.origin(),
                "--path_prefix=" + PREFIX,
                "--private_key=key.pem",
                "--roots_pem_file=" + roots,
                "--storage_dir=" + tiles.path,
                "--batch_max_age=20ms",
                "--checkpoint_interval=100ms"));
    command.addAll(witnessing);
    // Its export of metrics has no switch, so it gets a day to wait and our own server to send to.
    Map<String, String> noExport =
        Map.of(
            "OTEL_METRIC_EXPORT_INTERVAL",
            "86400000",
            "OTEL_EXPORTER_OTLP_METRICS_ENDPOINT",
            url() + "/v1/metrics");
    awaitReady(processes.start(noExport, command), port, PREFIX + "/ct/v1/get-roots");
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
