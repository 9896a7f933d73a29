package dev.onlooker.node.watch;

import static dev.onlooker.node.watch.Asn1.SEQUENCE;
import static dev.onlooker.node.watch.Asn1.element;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.entries.source.Entry;
import dev.onlooker.witness.merkle.Hash;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** Builds certificates that no library would. Nothing that reads them checks a signature. */
public final class SampleCertificate {
  static final String SCTS = "1.3.6.1.4.1.11129.2.4.2";
  static final String POISON = "1.3.6.1.4.1.11129.2.4.3";

  private final List<byte[]> extensions = new ArrayList<>();
  private byte[] issuer = name(Asn1.UTF8_STRING, "Test CA".getBytes(UTF_8));
  private byte[] subject = element(SEQUENCE);
  private byte[] spki = spkiOf("key");
  private String notAfter = "270301120000Z";

  /** With these DNS names, each character of which is a byte. */
  public static SampleCertificate of(String... names) {
    var altNames = new ArrayList<byte[]>();
    for (String name : names) {
      altNames.add(element(0x82, name.getBytes(ISO_8859_1)));
    }
    return new SampleCertificate().altNames(altNames.toArray(byte[][]::new));
  }

  /** An Ed25519 key in shape, and another for each label. */
  public static byte[] spkiOf(String label) {
    return Asn1.spki(Asn1.ED25519, new byte[0], Hash.sha256(label.getBytes(UTF_8)).toArray());
  }

  private static byte[] name(int tag, byte[] value) {
    byte[] attribute = element(SEQUENCE, Asn1.oid("2.5.4.3"), element(tag, value));
    return element(SEQUENCE, element(0x31, attribute));
  }

  SampleCertificate altNames(byte[]... names) {
    return extension("2.5.29.17", element(SEQUENCE, names));
  }

  public SampleCertificate extension(String oid, byte[] value) {
    extensions.add(element(SEQUENCE, Asn1.oid(oid), element(Asn1.OCTET_STRING, value)));
    return this;
  }

  SampleCertificate commonName(int tag, byte[] value) {
    subject = name(tag, value);
    return this;
  }

  public SampleCertificate commonName(String name) {
    return commonName(Asn1.UTF8_STRING, name.getBytes(UTF_8));
  }

  public SampleCertificate issuer(String name) {
    issuer = name(Asn1.UTF8_STRING, name.getBytes(UTF_8));
    return this;
  }

  public SampleCertificate authority() {
    return extension("2.5.29.19", element(SEQUENCE, element(Asn1.BOOLEAN, new byte[] {-1})));
  }

  public SampleCertificate key(byte[] spki) {
    this.spki = spki;
    return this;
  }

  SampleCertificate notAfter(String time) {
    notAfter = time;
    return this;
  }

  byte[] tbs() {
    return element(
        SEQUENCE,
        element(0xa0, element(Asn1.INTEGER, new byte[] {2})),
        element(Asn1.INTEGER, new byte[] {0x0a, 0x1b}),
        element(SEQUENCE, Asn1.oid(Asn1.ED25519)),
        issuer,
        element(
            SEQUENCE,
            element(0x17, "991231235959Z".getBytes(UTF_8)),
            element(0x17, notAfter.getBytes(UTF_8))),
        subject,
        spki,
        element(0xa3, element(SEQUENCE, extensions.toArray(byte[][]::new))));
  }

  public byte[] der() {
    return element(SEQUENCE, tbs(), element(SEQUENCE), element(Asn1.BIT_STRING, new byte[1]));
  }

  public String pem() {
    return pem("CERTIFICATE", der());
  }

  public static String pem(String label, byte[] der) {
    String base64 = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, base64, label);
  }

  public Entry entry() {
    return entryOf(der());
  }

  public static Entry entryOf(byte[] der) {
    return new Entry(0, leaf(0, der));
  }

  /** As a precertificate, beside which the log serves {@code served}. */
  public Entry precertificateEntry(byte[] served) {
    return new Entry(0, leaf(1, tbs()), served);
  }

  private static byte[] leaf(int type, byte[] body) {
    return ByteBuffer.allocate(17 + 32 * type + body.length)
        .put(11, (byte) type)
        .position(12 + 32 * type)
        .put((byte) (body.length >> 16))
        .putShort((short) body.length)
        .put(body)
        .array();
  }
}
