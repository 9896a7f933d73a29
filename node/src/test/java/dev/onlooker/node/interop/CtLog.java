package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.Ports;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.bouncycastle.cert.X509CertificateHolder;

/** A Certificate Transparency log of either kind. Both take submissions by RFC 6962. */
public abstract class CtLog extends RealLog {
  static final String PREFIX = "/log";

  public final CertificateAuthority authority = new CertificateAuthority();

  final int port = Ports.free();
  final Path roots;

  CtLog(Path folder, String origin, SourceType type, Algorithm algorithm) throws Exception {
    super(folder, origin, type, ServerKeys.generate(algorithm));
    roots =
        ServerKeys.writePem(
            folder.resolve("roots.pem"), "CERTIFICATE", authority.root.getEncoded());
  }

  /** Submits a certificate or a precertificate of {@link #authority}, and waits for its SCT. */
  public final CompletableFuture<Void> submit(X509CertificateHolder certificate) {
    ObjectNode request = Json.object();
    try {
      request.putArray("chain").add(certificate.getEncoded()).add(authority.root.getEncoded());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    boolean poisoned = certificate.getExtension(CertificateAuthority.POISON) != null;
    return at(port)
        .post(
            PREFIX + (poisoned ? "/ct/v1/add-pre-chain" : "/ct/v1/add-chain"),
            request.toString().getBytes(UTF_8))
        .thenAccept(RealLog::requireAccepted);
  }

  @Override
  final CompletableFuture<Void> submitSample(int number) {
    String name = "host" + number + ".example";
    return submit(number % 2 == 0 ? authority.certificate(name) : authority.precertificate(name));
  }
}
