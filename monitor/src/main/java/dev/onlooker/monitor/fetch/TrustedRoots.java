package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.onlooker.witness.wire.Internal;
import io.vertx.core.Vertx;
import io.vertx.core.net.TrustOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The certificates that a server's must lead to. They are read for the first TLS connection, which
 * Vert.x prepares on a worker.
 */
@Internal
public final class TrustedRoots implements TrustOptions {
  private static final Logger LOG = LoggerFactory.getLogger(TrustedRoots.class);
  private static final int MAX_BUNDLE = 4 << 20;
  private static final int MAX_FILES = 2048;
  private static final Pattern PEM =
      Pattern.compile("-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----");

  private final FetchSettings settings;
  private @Nullable TrustManagerFactory loaded;

  public TrustedRoots(FetchSettings settings) {
    this.settings = settings;
  }

  /** Blocks, the first time. */
  public synchronized TrustManagerFactory factory() throws GeneralSecurityException, IOException {
    if (loaded == null) {
      loaded = load();
    }
    return loaded;
  }

  public X509TrustManager manager() throws GeneralSecurityException, IOException {
    return managerOf(factory());
  }

  private static X509TrustManager managerOf(TrustManagerFactory factory) {
    return (X509TrustManager) factory.getTrustManagers()[0];
  }

  private TrustManagerFactory load() throws GeneralSecurityException, IOException {
    ExtraRoots extra = settings.extraRoots();
    Set<Certificate> roots = new LinkedHashSet<>();
    if (settings.authorities().isPresent()) {
      roots.addAll(parse(settings.authorities().get()));
    } else {
      TrustManagerFactory jdk = trusting(null);
      if (extra.equals(ExtraRoots.NONE)) {
        return jdk;
      }
      roots.addAll(List.of(managerOf(jdk).getAcceptedIssuers()));
      extra.bundles().forEach(bundle -> addBundle(bundle, roots));
    }
    if (extra.pem().isPresent()) {
      roots.addAll(parse(extra.pem().get()));
    }
    var store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    for (Certificate root : roots) {
      store.setCertificateEntry("root " + store.size(), root);
    }
    return trusting(store);
  }

  private static TrustManagerFactory trusting(@Nullable KeyStore roots)
      throws GeneralSecurityException {
    var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init(roots);
    return factory;
  }

  private static List<Certificate> parse(String pem) throws CertificateException {
    return List.copyOf(
        CertificateFactory.getInstance("X.509")
            .generateCertificates(new ByteArrayInputStream(pem.getBytes(ISO_8859_1))));
  }

  /** A bundle is the machine's and not ours, so a fault in it costs only its own certificates. */
  private static void addBundle(String bundle, Set<Certificate> roots) {
    try {
      for (Path file : filesOf(Path.of(bundle))) {
        try (InputStream in = Files.newInputStream(file)) {
          PEM.matcher(new String(in.readNBytes(MAX_BUNDLE), ISO_8859_1))
              .results()
              .forEach(block -> addIfReadable(block.group(), roots));
        }
      }
    } catch (IOException | InvalidPathException e) {
      LOG.warn(
          "cannot read {}, which SSL_CERT_FILE, SSL_CERT_DIR or CURL_CA_BUNDLE names, so its"
              + " certificates are not trusted",
          bundle);
    }
  }

  private static List<Path> filesOf(Path bundle) throws IOException {
    if (!Files.isDirectory(bundle)) {
      return List.of(bundle);
    }
    try (Stream<Path> files = Files.list(bundle)) {
      return files.filter(Files::isRegularFile).filter(Files::isReadable).limit(MAX_FILES).toList();
    }
  }

  private static void addIfReadable(String pem, Set<Certificate> roots) {
    try {
      roots.addAll(parse(pem));
    } catch (CertificateException e) {
      LOG.debug("a certificate in the machine's bundle is unreadable", e);
    }
  }

  @Override
  public TrustOptions copy() {
    return this;
  }

  @Override
  public TrustManagerFactory getTrustManagerFactory(Vertx vertx)
      throws GeneralSecurityException, IOException {
    return factory();
  }

  @Override
  public Function<String, TrustManager @Nullable []> trustManagerMapper(Vertx vertx) {
    return serverName -> null;
  }
}
