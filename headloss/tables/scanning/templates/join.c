/* Join scanned rows, their results and their statuses into lines of CSV. */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "shortest.h"

static byte *put(byte *to, const byte *from, const byte *end)
{
    memcpy(to, from, (size_t)(end - from));
    return to + (end - from);
}

/* In quotes if it holds one, or the delimiter. */
static byte *put_cell(byte *to, const byte *cell, const byte *end, ptrdiff_t delimiter)
{
    const byte *at = cell;
    for (; at < end && *at != '"' && *at != delimiter; at++) to[at - cell] = *at;
    if (at == end) return to + (end - cell);
    *to++ = '"';
    for (at = cell; at < end; at++) {
        if (*at == '"') *to++ = '"';
        *to++ = *at;
    }
    *to++ = '"';
    return to;
}

static byte *put_whole(byte *to, ptrdiff_t number)
{
    if (number > 9) to = put_whole(to, number / 10);
    *to = (byte)('0' + number % 10);
    return to + 1;
}

/* Returns the length, or -1 if memory has run out.
 *
 * `cells` and `edges` are as `scan` leaves them, and the `kept` columns at `places` are written;
 * but an odd row has the next of the odd texts instead. `results` holds one column after another.
 * A row's code picks its ending, and its number goes in that one's hole, if it has one.
 */
ptrdiff_t join(const byte *cells, const ptrdiff_t *edges, ptrdiff_t rows, ptrdiff_t width,
               const byte *is_odd, const byte *odd_bytes, const ptrdiff_t *odd_edges,
               const ptrdiff_t *places, ptrdiff_t kept, const double *results, ptrdiff_t outputs,
               const ptrdiff_t *codes, const byte *endings, const ptrdiff_t *ending_edges,
               const ptrdiff_t *holes, const ptrdiff_t *numbers, ptrdiff_t delimiter,
               ptrdiff_t mark, ptrdiff_t with_plus, byte *text)
{
    Spelt *spelt = malloc(BATCH * (size_t)outputs * sizeof *spelt + 1);
    byte *to = text;
    if (!spelt) return -1;
    for (ptrdiff_t row = 0; row < rows; row++, edges += width + 1) {
        const byte *ending = endings + ending_edges[codes[row]];
        ptrdiff_t hole = holes[codes[row]];
        if (row % BATCH == 0) {
            int count = rows - row < BATCH ? (int)(rows - row) : BATCH;
            for (ptrdiff_t k = 0; k < outputs; k++)
                spell(results + k * rows + row, count, (byte)mark, with_plus > 0,
                      spelt + k * BATCH);
        }
        if (is_odd[row]) {
            to = put(to, odd_bytes + odd_edges[0], odd_bytes + odd_edges[1]);
            *to++ = (byte)delimiter;
            odd_edges++;
        } else {
            for (const ptrdiff_t *place = places; place < places + kept; place++) {
                to = put_cell(to, cells + edges[*place], cells + edges[*place + 1] - 1, delimiter);
                *to++ = (byte)delimiter;
            }
        }
        for (ptrdiff_t k = 0; k < outputs; k++) {
            const Spelt *result = spelt + k * BATCH + row % BATCH;
            memcpy(to, result->text, 24);
            to += result->length;
            *to++ = (byte)delimiter;
        }
        if (hole) to = put_whole(put(to, ending, ending + hole), numbers[row]);
        to = put(to, ending + hole, endings + ending_edges[codes[row] + 1]);
        *to++ = '\n';
    }
    free(spelt);
    return to - text;
}
