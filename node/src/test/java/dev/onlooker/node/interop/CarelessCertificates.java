package dev.onlooker.node.interop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.DERBMPString;
import org.bouncycastle.asn1.DERIA5String;
import org.bouncycastle.asn1.DERPrintableString;
import org.bouncycastle.asn1.DERT61String;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.DERUniversalString;

/** Certificates that try each of Cert Spotter's rules for names, alone and mixed by chance. */
final class CarelessCertificates {
  private static final List<String> NAMES =
      List.of(
          "watched.example",
          "a.b.watched.example",
          "WWW.Watched.EXAMPLE",
          "www.watched.example...",
          " \twww.watched.example \r\n",
          "\u00a0watched.example\u2003",
          ".watched.example",
          "a..watched.example",
          "*.watched.example",
          "*.example",
          "www.*.example",
          "watched.*",
          "*.*",
          "*",
          "?.example",
          "?.?.?",
          "w?tched.example",
          "wat*.example",
          "*ed.example",
          "w*t*d.ex*",
          "watched**.example",
          "w*x.example",
          "<unparsable>.example",
          "\u0001.example",
          "a\u007fb.watched.example",
          "http://watched.example",
          "https://www.watched.example/a/b.html",
          "http://https://watched.example",
          "HTTP://watched.example",
          "other.test/www.watched.example",
          "watched.example/",
          "watched.example\0.other.test",
          "other.test\0.watched.example",
          "https://watched.example/x\0y",
          "watched.example:443",
          "user@www.watched.example",
          "two words.watched.example",
          "bücher.example",
          "BÜCHER.example",
          "xn--bcher-kva.example",
          "XN--BCHER-KVA.example",
          "xn--watched-.example",
          "xn--.watched.example",
          "xn--0.example",
          "straße.example",
          "ΟΔΟΣ.example",
          "İ.example",
          "\u212aey.example",
          "b*ü.example",
          "ｗatched.example",
          "watched。example",
          "😀.watched.example",
          "a".repeat(300) + ".watched.example",
          "ü".repeat(100) + ".watched.example",
          "192.0.2.7",
          "192.0.2.07",
          "2001:db8::7",
          "notwatched.example",
          "watched.example.test",
          "example",
          ".");

  private static final List<String> PIECES =
      List.of(
          "watched",
          "watched",
          "example",
          "example",
          ".",
          ".",
          ".",
          ".example",
          ".example",
          "www",
          "wat",
          "*",
          "?",
          "/",
          "\0",
          " ",
          "\t",
          "\n",
          "http://",
          "ü",
          "W",
          "xn--",
          "-",
          "\u0085");

  private final CertificateAuthority authority = new CertificateAuthority();
  private final Random random;

  CarelessCertificates(long seed) throws GeneralSecurityException, IOException {
    random = new Random(seed);
  }

  /** Each name in each place and encoding that a certificate can give it. */
  List<byte[]> forEachRule() throws IOException {
    var all = new ArrayList<byte[]>();
    for (String name : NAMES) {
      all.addAll(forms(name));
    }
    return all;
  }

  List<byte[]> byChance(int count) throws IOException {
    var all = new ArrayList<byte[]>();
    while (all.size() < count) {
      var name = new StringBuilder();
      random.ints(2 + random.nextInt(5), 0, PIECES.size()).forEach(i -> name.append(PIECES.get(i)));
      all.add(withDnsName(name.toString().getBytes(random.nextBoolean() ? UTF_8 : ISO_8859_1)));
      all.add(withCommonName(new DERUTF8String(name.toString())));
    }
    return all;
  }

  /** A certificate for www.watched.example, again and again with one byte changed. */
  List<byte[]> damaged(int count) throws IOException {
    var all = new ArrayList<byte[]>();
    while (all.size() < count) {
      byte[] der =
          authority.issuance("other.test", "www.watched.example").certificate().getEncoded();
      for (int i = 0; i < 20; i++) {
        byte[] copy = der.clone();
        copy[random.nextInt(copy.length)] ^= (byte) (1 << random.nextInt(8));
        all.add(copy);
      }
    }
    return all;
  }

  /** Those that other projects keep because strict parsers refuse them. */
  static List<byte[]> odd(String... leftOut) throws IOException {
    var all = new ArrayList<byte[]>();
    try (Stream<Path> files = Files.walk(Vectors.path("entries/odd-certs"))) {
      for (Path file : files.filter(each -> each.toString().endsWith(".pem")).sorted().toList()) {
        if (List.of(leftOut).contains(file.getFileName().toString())) {
          continue;
        }
        String base64 = Files.readString(file, ISO_8859_1).split("-----[A-Z ]+-----", -1)[1];
        all.add(Base64.getMimeDecoder().decode(base64));
      }
    }
    return all;
  }

  private List<byte[]> forms(String name) throws IOException {
    byte[] clean = "other.test".getBytes(UTF_8);
    return List.of(
        withDnsName(name.getBytes(UTF_8)),
        authority.unchecked(List.of(), List.of(clean, name.getBytes(ISO_8859_1))).getEncoded(),
        authority
            .unchecked(
                List.of(new DERUTF8String("other.test"), new DERUTF8String(name)), List.of(clean))
            .getEncoded(),
        withCommonName(new DERPrintableString(name)),
        withCommonName(new DERIA5String(name)),
        withCommonName(new DERT61String(name.getBytes(UTF_8))),
        withCommonName(new DERBMPString(name)),
        withCommonName(new DERUniversalString(name.getBytes("UTF-32BE"))));
  }

  private byte[] withDnsName(byte[] name) throws IOException {
    return authority.unchecked(List.of(), List.of(name)).getEncoded();
  }

  private byte[] withCommonName(ASN1Encodable name) throws IOException {
    return authority.unchecked(List.of(name), List.of()).getEncoded();
  }
}
