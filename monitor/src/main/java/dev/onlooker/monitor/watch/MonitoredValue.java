package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** An item of rekor-monitor's configuration, which matches at least what it does there. */
public sealed interface MonitoredValue extends WatchItem {
  private static boolean mayBeRekors(EntryFormat format) {
    return format == EntryFormat.REKOR || format == EntryFormat.ANY;
  }

  /** A name in a certificate that has an OIDC issuer: one of {@code issuers}, if any are given. */
  record CertIdentity(Expression subject, List<Expression> issuers) implements MonitoredValue {
    @Override
    public String written() {
      return subject.toString();
    }

    @Override
    public boolean canMatch(EntryFormat format) {
      return mayBeRekors(format) || format == EntryFormat.CT;
    }

    boolean matches(String name, List<String> claimed) {
      return claimed.stream().anyMatch(this::allows) && subject.isFoundIn(name);
    }

    private boolean allows(String issuer) {
      return issuers.isEmpty() || issuers.stream().anyMatch(one -> one.isFoundIn(issuer));
    }
  }

  /** A name in any signer's certificate or key. */
  record Subject(Expression subject) implements MonitoredValue {
    @Override
    public boolean canMatch(EntryFormat format) {
      return mayBeRekors(format);
    }

    @Override
    public String written() {
      return subject.toString();
    }
  }

  /**
   * The digest of a key or a certificate.
   *
   * @param normal in lower-case hex, or as {@code SHA256:} and base64 for SSH
   */
  record Fingerprint(String written, String normal) implements MonitoredValue {
    private static final Pattern HEX = Pattern.compile("[0-9a-f]{40}|[0-9a-f]{64}");
    private static final Pattern SSH = Pattern.compile("[A-Za-z0-9+/]{43}");

    @Override
    public boolean canMatch(EntryFormat format) {
      return mayBeRekors(format);
    }

    /** Also takes the upper case, spaces and colons with which gpg and openssl print one. */
    public static Fingerprint parse(String text) throws MalformedException {
      String bare = text.replaceFirst("(?i)^sha256:", "");
      String hex = bare.toLowerCase(Locale.ROOT).replaceAll("^0x|[\\h:]", "");
      if (HEX.matcher(hex).matches()) {
        return new Fingerprint(text, hex);
      }
      String base64 = bare.replaceFirst("=$", "");
      if (SSH.matcher(base64).matches()) {
        return new Fingerprint(text, "SHA256:" + base64);
      }
      throw new MalformedException(
          Text.quote(text)
              + " can match nothing: a fingerprint is 64 hex digits, or 40 for PGP, or for SSH"
              + " what ssh-keygen -l prints");
    }
  }

  /** A certificate whose extension {@code oid} is exactly the text {@code written}. */
  record Extension(Bytes oid, String written) implements MonitoredValue {
    private static final Pattern OID =
        Pattern.compile("(?:[01]\\.[1-3]?\\d|2\\.\\d{1,9})(?:\\.\\d{1,18}){0,60}");

    @Override
    public boolean canMatch(EntryFormat format) {
      return mayBeRekors(format) || format == EntryFormat.CT;
    }

    /** The DER contents of an object identifier that is written with dots. */
    public static Bytes oid(String dotted) throws MalformedException {
      if (!OID.matcher(dotted).matches()) {
        throw new MalformedException(
            Text.quote(dotted) + " is not an object identifier such as 1.3.6.1.4.1.57264.1.9");
      }
      return Bytes.of(Der.oid(dotted));
    }
  }
}
