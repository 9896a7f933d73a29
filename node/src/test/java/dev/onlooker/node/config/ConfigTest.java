package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.Bytes;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPairGenerator;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigTest {
  private static final NoteKey KEY = NoteKey.forLog("log", SigningKey.generate().publicKey());
  private static final String REQUIRED = "name: w\nlisten: 127.0.0.1:7380\ndata: data\n";

  @TempDir Path temp;

  private Config read(byte[] content) throws IOException {
    return Config.read(
        Files.write(temp.resolve("onlooker.yaml"), content),
        Map.of("HOST", "log.example", "ODD", "a: [b", "HOME", "/home/me"));
  }

  private Config read(String text) throws IOException {
    return read(text.replace("KEY", KEY.toString()).getBytes(UTF_8));
  }

  @Test
  void aFilePastedFromAPageReadsLikeATypedOne() throws Exception {
    String typed =
        """
        name: w # ours
        listen: 127.0.0.1:7380
        data: data # keys
        logs:
          - origin: a
            key: KEY
            poll: 1 min
            type: static-ct
            url: 'https://a.example'
          - { origin: b, key: KEY }
        """;

    assertThat(
            read(
                typed
                    .replace(' ', '\u00a0')
                    .replace("'https://a.example'", "\u201chttps://a.example\u201d\u200b")
                    .replace("static-ct", "Static_CT")))
        .isEqualTo(read(typed));
  }

  @Test
  void whatIsInPlainQuotesOrBetweenWordsStaysAsItIs() throws Exception {
    assertThat(
            read(REQUIRED
                    + "logs: [{origin: '\u201ca:\u00a0b\u201d', key: KEY}, {origin: c\u00a0d, key:"
                    + " KEY}]")
                .logs())
        .extracting(LogConfig::origin)
        .containsExactly("\u201ca:\u00a0b\u201d", "c\u00a0d");
  }

  @Test
  void aKeyMayGoOnOverIndentedLines() throws Exception {
    String start = REQUIRED + "logs:\n  - origin: a\n    key: " + KEY.toString().substring(0, 30);
    String rest = KEY.toString().substring(30) + "\n";

    assertThat(read(start + "\n      " + rest).logs().get(0).log().keys()).containsExactly(KEY);
    assertThatThrownBy(() -> read(start + "\n" + rest + "grace: 1h\n"))
        .hasMessageContaining("if line 7 goes on from the line above");
  }

  @Test
  void aTildeIsTheHomeFolder() throws Exception {
    assertThat(read(REQUIRED.replace("data: data", "data: ~/w1")).data())
        .isEqualTo(Path.of("/home/me/w1"));
  }

  @Test
  void readsKeysFromFilesAndValuesFromTheEnvironment() throws Exception {
    Files.writeString(
        temp.resolve("log.pem"),
        "\uFEFF-----BEGIN PUBLIC KEY-----\r\n"
            + KEY.publicKey()
            + "\r\n-----END PUBLIC KEY-----\r\n",
        UTF_16LE);

    Config config =
        read(
            REQUIRED
                + """
                cosign: [ed25519]
                logs:
                  - &first { origin: "${ODD}", key: [log.pem, KEY], type: tiles, url: "https://${HOST}/${UNSET:-a}", poll: 1m30s }
                  - { <<: *first, origin: no }
                """);

    assertThat(config.data()).isEqualTo(temp.resolve("data"));
    assertThat(config.logs()).extracting(log -> log.log().origin()).containsExactly("a: [b", "no");
    assertThat(config.logs().get(1).log().keys())
        .extracting(NoteKey::publicKey)
        .containsExactly(KEY.publicKey(), KEY.publicKey());
    assertThat(config.logs().get(1).url()).contains(URI.create("https://log.example/a"));
    assertThat(config.logs().get(1).poll()).hasSeconds(90);
  }

  @Test
  void anOrdinaryFileReadsLikeACleanOne() throws Exception {
    String clean = REQUIRED + "logs:\n  - origin: caf\u00e9\n    key: " + KEY + "\n";
    Config expected = read(clean);
    String untidy = ("\n\t\n" + clean).replace("\n", " \t\r\n\r\n");

    for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
      assertThat(read(untidy.getBytes(charset))).isEqualTo(expected);
      assertThat(read(("\uFEFF" + clean).getBytes(charset))).isEqualTo(expected);
    }
    assertThatThrownBy(() -> read(clean.getBytes(ISO_8859_1)))
        .hasMessageContaining("line 5 is not valid UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          logs: [{origin: a, key: KEY, pol: 1s}]     | :4: unknown key "pol" in logs[0]; did you mean "poll"?
          clustre: {}                                | :4: unknown key "clustre"; did you mean "cluster"?
          colour: red                                | unknown key "colour"; the keys here are: name,
          admin.listen: 7381                         | write it as "admin: { listen: ... }"
          admin: {listen:7381}                       | put a space after the colon
          cluster: {listen: 5701, members: ['b.example:5701']}  | a port alone is on loopback
          bastion: {addresses: 443}                  | add the host
          peers: {url: 'http://my_host'}             | cannot have an underscore
          admin: {listen: 'a\u2013b:1'}               | not a plain hyphen
          name: again                                | :4: "name" is already set on line 1
          logs: [{origin: a}]                        | "logs[0].key" is missing
          logs: [{origin: a, key: none.pem}]         | there is no file
          logs: [{origin: a, key: xKEY}]             | does not fit its name
          logs: [{origin: a, key: KEY, type: tiles}] | "logs[0].url" is missing
          logs: [{origin: a, key: KEY, url: 'http://a'}]  | "logs[0].type" is missing
          logs: [{origin: a, key: KEY, type: tile}]       | "tile" is not one of: tiles,
          logs: [{origin: a, key: KEY, type: tiles, url: a.example}]             | not an http or https URL
          logs: [{origin: a, key: KEY, type: tiles, url: 'http://a', poll: 30}]  | not a length of time
          logs: [{origin: a, key: KEY, type: agtp, url: 'http://127.0.0.1.example'}] | must be https
          logs: [{origin: a, key: KEY}, {origin: a, key: KEY}]                   | already on line 4
          logs: [{origin: a, key: KEY}, {origin: b, key: KEY, type: agtp}]       | one origin only
          logs: [{origin: '${NOPE}', key: KEY}]      | NOPE is not set
          logs: [{origin: ${HOST}, key: KEY}]        | put ${...} in quotes
          logs: [{origin: a, key: KEY, type: sigsum, url: 'http://a'}]           | for this key it is sigsum.org/v1/tree/
          logs: [{origin: a, key: {key: KEY, notAfter: soon}}]                   | is not a time
          logLists: ['http://lists.example/a']       | must be https
          http: {proxy: 'user:secret@proxy'}         | expected http://host:port
          signer: {}                                 | either sshAgent or pkcs11
          cosign: [rsa]                              | "rsa" is not one of
          cluster: {listen: ':5701', members: ['a:1']}    | other members cannot reach
          cluster: {listen: '127.0.0.1:7380'}        | already the public listener
          admin: {listen: localhost}                 | add the port
          limits: {waitingCommits: 0}                | a whole number
          """)
  void saysWhatIsWrongAndWhere(String line, String message) {
    assertThatThrownBy(() -> read(REQUIRED + line))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(message)
        .hasMessageContaining("onlooker.yaml:4")
        .hasMessageNotContaining("\n");
  }

  @Test
  void allowsPlainHttpToAnAgtpLogOnLoopbackOrOnRequest() throws Exception {
    for (String url :
        List.of("'http://localhost:1'", "'http://[::1]'", "'http://a.example', allowHttp: true")) {
      assertThat(
              read(REQUIRED + "logs: [{origin: a, key: KEY, type: agtp, url: " + url + "}]").logs())
          .hasSize(1);
    }
  }

  @Test
  void namesTheLimitsOfNestingAndOfAnOrigin() {
    assertThatThrownBy(
            () -> read(REQUIRED + "logs: [{key: KEY, origin: " + "x".repeat(2049) + "}]"))
        .hasMessageContaining("limit of 2048");
    assertThatThrownBy(() -> read(REQUIRED + "#".repeat(1_100_000)))
        .hasMessageContaining(":4: a value or a comment is over the limit of 1 MiB");
    assertThatThrownBy(() -> read("logs: " + "[".repeat(5000) + "]".repeat(5000)))
        .hasMessageContaining("limit of 100");
  }

  @Test
  void refusesACtLogsKeyUnderTwoOriginsButNotRekors() throws Exception {
    String key =
        Bytes.of(KeyPairGenerator.getInstance("EC").generateKeyPair().getPublic().getEncoded())
            .base64();
    UnaryOperator<String> logs =
        type ->
            REQUIRED
                + "logs: [&a {origin: a, key: '%s', type: %s, url: 'https://a'}, {<<: *a, origin: b}]"
                    .formatted(key, type);

    assertThat(read(logs.apply("rekor-v1")).logs()).hasSize(2);
    for (String type : List.of("rfc6962", "static-ct")) {
      assertThatThrownBy(() -> read(logs.apply(type))).hasMessageContaining("one origin only");
    }
  }
}
