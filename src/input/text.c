#include "input/text.h"

#include "base/box.h"

#include <ctype.h>
#include <string.h>

typedef enum { UTF8, UTF16_LITTLE, UTF16_BIG } Encoding;

typedef struct {
  const unsigned char *at, *end;
  Encoding encoding;
} Reader;

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, DOS_END = 0x1A };

/* An input starts with a byte-order mark or with ASCII, which in UTF-16 has a zero byte. */
static Encoding encoding_of(const unsigned char *bytes, size_t size) {
  if (size >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))) {
    return UTF16_LITTLE;
  }
  if (size >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))) {
    return UTF16_BIG;
  }
  return UTF8;
}

static unsigned next_unit(Reader *reader) {
  if (reader->end - reader->at < 2) {
    reader->at = reader->end;
    return 0;
  }
  const unsigned char *pair = reader->at;
  reader->at += 2;
  return reader->encoding == UTF16_BIG ? pair[0] * 256U + pair[1] : pair[1] * 256U + pair[0];
}

static unsigned next_utf16(Reader *reader) {
  const unsigned unit = next_unit(reader);
  if ((unit & 0xF800) != 0xD800) {
    return unit;
  }
  Reader ahead = *reader;
  const unsigned low = next_unit(&ahead);
  if (unit >= 0xDC00 || (low & 0xFC00) != 0xDC00) {
    return REPLACEMENT;
  }
  *reader = ahead;
  return 0x10000 + ((unit & 0x3FF) << 10) + (low & 0x3FF);
}

static unsigned next_utf8(Reader *reader) {
  static const unsigned least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned first = *reader->at++;
  const int more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : first >= 0xC0 ? 1 : 0;
  unsigned code = first & (0x3FU >> more);
  int found = 0;
  while (found < more && reader->at + found < reader->end && (reader->at[found] & 0xC0) == 0x80) {
    code = code << 6 | (reader->at[found++] & 0x3F);
  }
  if (more == 0 || found < more || code < least[more] || code > 0x10FFFF ||
      (code & 0x1FF800) == 0xD800) {
    return first == 0x96 ? 0x2013 : first; /* Windows has its dash there. */
  }
  reader->at += more;
  return code;
}

static void append_utf8(Buffer *text, unsigned code) {
  const int more = code >= 0x10000 ? 3 : code >= 0x800 ? 2 : code >= 0x80 ? 1 : 0;
  unsigned char *bytes = buffer_extend(text, (size_t)more + 1);
  for (int n = more; n > 0; n--, code >>= 6) {
    bytes[n] = (unsigned char)(0x80 | (code & 0x3F));
  }
  bytes[0] = (unsigned char)(more ? (0xFF80U >> more) | code : code);
}

static bool is_blank(unsigned code) {
  return code == '\t' || code == '\v' || code == '\f' || code == 0xA0 || code == 0x202F ||
         code == 0x3000 || (code >= 0x2000 && code <= 0x200A);
}

static bool is_invisible(unsigned code) {
  return code == BYTE_ORDER_MARK || code == DOS_END || code == 0x2060 ||
         (code >= 0x200B && code <= 0x200F);
}

bool text_decode(const char *bytes, size_t size, Buffer *text) {
  const unsigned char *start = (const unsigned char *)bytes;
  Reader reader = {start, start + size, encoding_of(start, size)};
  buffer_extend(text, 0);
  for (unsigned last = 0; reader.at < reader.end;) {
    const unsigned code = reader.encoding == UTF8 ? next_utf8(&reader) : next_utf16(&reader);
    if (code == '\r' || code == '\n') {
      buffer_append(text, "\n", last == '\r' && code == '\n' ? 0 : 1);
    } else if (is_blank(code)) {
      append_utf8(text, ' ');
    } else if (code < ' ' && !is_invisible(code)) {
      return false;
    } else if (!is_invisible(code)) {
      append_utf8(text, code);
    }
    last = code;
  }
  return true;
}

char *text_trim(char *text) {
  text += strspn(text, " ");
  for (size_t length = strlen(text); length > 0 && text[length - 1] == ' '; length--) {
    text[length - 1] = '\0';
  }
  return text;
}

char *text_lower(char *text) {
  for (char *letter = text; *letter; letter++) {
    *letter = (char)tolower((unsigned char)*letter);
  }
  return text;
}

static bool same_letter(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

int text_distance(const char *a, const char *b) {
  enum { LONGEST = 48 };
  const int rows = (int)strnlen(a, LONGEST);
  const int columns = (int)strnlen(b, LONGEST);
  int edits[LONGEST + 1][LONGEST + 1] = {{0}};
  for (int m = 0; m <= rows; m++) {
    for (int n = 0; n <= columns; n++) {
      int least = m + n;
      if (m > 0 && n > 0) {
        least = int_min(int_min(edits[m - 1][n], edits[m][n - 1]) + 1,
                        edits[m - 1][n - 1] + !same_letter(a[m - 1], b[n - 1]));
      }
      if (m > 1 && n > 1 && same_letter(a[m - 1], b[n - 2]) && same_letter(a[m - 2], b[n - 1])) {
        least = int_min(least, edits[m - 2][n - 2] + 1);
      }
      edits[m][n] = least;
    }
  }
  return edits[rows][columns];
}
