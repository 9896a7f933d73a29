package dev.onlooker.monitor.entries.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.onlooker.monitor.entries.source.EntrySource.Page;
import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.monitor.testlog.Leaves;
import dev.onlooker.witness.wire.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bodies that are odd, damaged or no entries at all. */
class EntryParsersTest {
  private static Page cut(EntryParser parser, byte[] body, long start, long end) {
    return new Answer("GET url", body).cut(parser, 0, start, end);
  }

  private static Page cut(EntryParser parser, String body, long end) {
    return cut(parser, body.replace('\'', '"').getBytes(UTF_8), 0, end);
  }

  private static List<String> texts(Page page) {
    return page.entries().stream().map(entry -> new String(entry.leaf(), UTF_8)).toList();
  }

  private static List<byte[]> leaves(SourceType type, int count) {
    return LongStream.range(0, count).mapToObj(index -> Leaves.filler(type, index)).toList();
  }

  private static void assertHas(Page page, List<byte[]> leaves) {
    assertThat(page.entries().stream().map(entry -> Bytes.of(entry.leaf())))
        .isEqualTo(leaves.stream().map(Bytes::of).toList());
  }

  @ParameterizedTest
  @EnumSource(names = {"TILES", "STATIC_CT", "SUMDB"})
  void givesTheEntriesBeforeThePlaceWhereATileIsCutShort(SourceType type) {
    EntryParser parser =
        switch (type) {
          case TILES -> new EntryBundle();
          case SUMDB -> new SumdbTile();
          default -> new StaticCtTile();
        };
    List<byte[]> leaves = leaves(type, 4);
    int two = Leaves.tile(type, leaves.subList(0, 2)).length;
    for (int length : new int[] {two, two + 1, two + 5}) {
      byte[] body = Arrays.copyOf(Leaves.tile(type, leaves), length);
      Page page = cut(parser, body, 1, 4);
      assertHas(page, leaves.subList(1, 2));
      assertThat(page.damage()).isPresent();
      assertThat(page.body()).contains(Bytes.of(body));
      assertThat(cut(parser, body, 0, 2).damage()).isEmpty();
      assertThat(cut(parser, body, 3, 4).damage()).isPresent();
    }
    assertThatThrownBy(() -> cut(parser, new byte[0], 0, 4)).hasMessageContaining("an empty body");
  }

  @Test
  void losesNoEntryOfAStaticTileToAnyUnhashedByte() {
    List<byte[]> leaves = leaves(SourceType.STATIC_CT, 4);
    byte[] tile = Leaves.tile(SourceType.STATIC_CT, leaves);
    int at = 0;
    for (byte[] leaf : leaves) {
      int next = at + Leaves.tile(SourceType.STATIC_CT, List.of(leaf)).length;
      int unhashed = at + leaf.length - 2;
      for (int i = unhashed; i < next; i++) {
        for (int bit : new int[] {1, 0x20}) {
          byte[] changed = tile.clone();
          changed[i] ^= (byte) bit;
          assertHas(cut(new StaticCtTile(), changed, 0, 4), leaves);
        }
      }
      byte[] without =
          Bytes.concat(Arrays.copyOf(tile, unhashed), Arrays.copyOfRange(tile, next, tile.length));
      assertHas(cut(new StaticCtTile(), without, 0, 4), leaves);
      at = next;
    }
  }

  @Test
  void takesAStaticTilesEntriesInOrderWhateverIndexesTheyName() {
    List<byte[]> leaves = leaves(SourceType.STATIC_CT, 4);
    List<byte[]> swapped = List.of(leaves.get(0), leaves.get(2), leaves.get(1), leaves.get(3));
    assertHas(cut(new StaticCtTile(), Leaves.tile(SourceType.STATIC_CT, swapped), 0, 4), swapped);
  }

  @Test
  void namesATypeOfEntryThatHasNoFraming() {
    List<byte[]> leaves = leaves(SourceType.STATIC_CT, 3);
    leaves.get(2)[11] = 7;
    Page page = cut(new StaticCtTile(), Leaves.tile(SourceType.STATIC_CT, leaves), 0, 3);
    assertThat(page.entries()).hasSize(2);
    assertThat(page.damage().orElseThrow()).startsWith("its type is 7");
  }

  @Test
  void losesOnlyTheEntriesOfAStaticTileThatDamageTouches() {
    List<byte[]> leaves = leaves(SourceType.STATIC_CT, 5);
    byte[] tile = Leaves.tile(SourceType.STATIC_CT, leaves);
    int second = Leaves.tile(SourceType.STATIC_CT, leaves.subList(0, 1)).length;
    int fourth = Leaves.tile(SourceType.STATIC_CT, leaves.subList(0, 3)).length;
    for (int at = second; at < fourth - 40; at += 7) {
      for (byte filling : new byte[] {0, 1, -1}) {
        byte[] changed = tile.clone();
        Arrays.fill(changed, at, at + 40, filling);
        List<Entry> entries = cut(new StaticCtTile(), changed, 0, 5).entries();
        for (int whole : new int[] {0, 3, 4}) {
          assertThat(entries.get(whole).leaf()).isEqualTo(leaves.get(whole));
        }
      }
    }
  }

  @Test
  void isNotMisledByAnEntryThatASubmitterHidInACertificate() {
    byte[] forged = Leaves.tile(SourceType.STATIC_CT, leaves(SourceType.STATIC_CT, 3));
    List<byte[]> leaves =
        List.of(
            Leaves.certificate(0, forged),
            Leaves.certificate(1, forged),
            Leaves.certificate(2, forged));
    assertHas(cut(new StaticCtTile(), Leaves.tile(SourceType.STATIC_CT, leaves), 0, 3), leaves);
  }

  @Test
  void readsABundleOfEmptyEntriesAndOneThatBeginsLikeGzip() {
    byte[] likeGzip = new byte[0x1f8b];
    likeGzip[0] = 8;
    List<byte[]> leaves = List.of(likeGzip, new byte[0], new byte[65535]);
    assertHas(cut(new EntryBundle(), Leaves.tile(SourceType.TILES, leaves), 0, 3), leaves);
  }

  @Test
  void doesNotCutAnEntryOutOfALongErrorPage() {
    assertThatThrownBy(() -> cut(new EntryBundle(), "<!DOCTYPE html>" + "x".repeat(40_000), 1))
        .hasMessageContaining("an HTML page");
    List<byte[]> logged = List.of(("<html>" + "x".repeat(0x2020 - 6)).getBytes(UTF_8));
    assertHas(cut(new EntryBundle(), Leaves.tile(SourceType.TILES, logged), 0, 1), logged);
  }

  @ParameterizedTest
  @ValueSource(strings = {"A\nB\n", "A\nB", "0\nA\n1\nB\n", "A\nB\nA\n"})
  void readsSumdbRecordsInEveryFormThatServersGive(String form) {
    String a = "a.test v1.0.0 h1:x\na.test v1.0.0/go.mod h1:y\n";
    String b = "9b.test v1.0.0 h1:z\n";
    assertThat(texts(cut(new SumdbTile(), form.replace("A", a).replace("B", b), 2)))
        .containsExactly(a, b);
  }

  @Test
  void doesNotCutRecordsOutOfAnErrorPageWithBlankLines() {
    assertThatThrownBy(() -> cut(new SumdbTile(), "Sorry.\n\nTry later.\n\nThanks.\n", 2))
        .hasMessageContaining("did not return entries, but \"Sorry.");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        ",'extra_data':null",
        ",'extra_data':'!'",
        ",'extra_data':'////'",
        ",'extra_data':{'leaf_input':[1]}",
        ",'extra_data':'\0"
      })
  void keepsAnRfc6962EntryWhateverItsExtraDataIs(String extra) {
    byte[] leaf = Leaves.filler(SourceType.RFC6962, 1);
    String text = Bytes.of(leaf).base64().replace("/", "\\/");
    Page page =
        cut(new Rfc6962Page(), "{'entries':[{'leaf_input':'" + text + "'" + extra + "}]}", 1);
    assertHas(page, List.of(leaf));
    assertThat(page.damage()).isEmpty();
    assertThat(page.entries().get(0).precertificate()).isEmpty();
  }

  @Test
  void ignoresEntriesBeyondThoseAskedFor() {
    String body = "{'x':[{}],'entries':[{'leaf_input':'YQ=='},{'leaf_input':'Yg=='},{'leaf";
    assertThat(texts(cut(new Rfc6962Page(), body, 1))).containsExactly("a");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{'leaf_input':'*'}]}", "{}]}", "null]}", "{'leaf_input':'YQ"})
  void reportsAnRfc6962EntryWithNoLeafAsDamage(String rest) {
    assertThat(cut(new Rfc6962Page(), "{'entries':[" + rest, 1).damage()).isPresent();
  }

  @Test
  void stopsAtAnEntryThatRekorLeavesOut() {
    String body = "[{'u':{'logIndex':9,'body':'Yw=='}},{'v':{'body':'YQ==','logIndex':7}}]";
    Page page = cut(new RekorPage(7), body, 3);
    assertThat(texts(page)).containsExactly("a");
    assertThat(page.damage()).isEmpty();
    assertThatThrownBy(() -> cut(new RekorPage(8), body, 3)).hasMessageContaining("no entries");
  }

  @Test
  void keepsARekorEntryThatLacksItsNumber() {
    String body = "[{'u':{'logIndex':1,'body':'Yg=='}},{'v':{'body':'YQ=='}}]";
    assertThat(texts(cut(new RekorPage(0), body, 2))).containsExactly("a", "b");
  }
}
