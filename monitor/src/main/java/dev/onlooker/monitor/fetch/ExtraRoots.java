package dev.onlooker.monitor.fetch;

import dev.onlooker.witness.wire.Internal;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Certificates that are trusted on top of the usual ones.
 *
 * @param pem what the operator added
 * @param bundles the machine's files and folders of certificates, which count as the JDK's do
 */
@Internal
public record ExtraRoots(Optional<String> pem, List<String> bundles) {
  static final ExtraRoots NONE = new ExtraRoots(Optional.empty(), List.of());

  /** With the bundles that curl and OpenSSL would be told of. */
  public static ExtraRoots of(Optional<String> pem, Map<String, String> environment) {
    return new ExtraRoots(
        pem,
        Stream.concat(
                Stream.of("CURL_CA_BUNDLE", "SSL_CERT_FILE")
                    .map(name -> environment.getOrDefault(name, "")),
                Stream.of(environment.getOrDefault("SSL_CERT_DIR", "").split(File.pathSeparator)))
            .filter(path -> !path.isBlank())
            .distinct()
            .toList());
  }
}
