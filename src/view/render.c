#include "view/render.h"

#include "view/folded.h"
#include "view/html_shell.h"
#include "view/ncdu.h"
#include "view/output_page.h"
#include "view/overview.h"
#include "view/prometheus.h"
#include "json/json.h"

void render_html(struct buffer *out, const json_t *document)
{
    render_html_from(out, document, (struct html_origin){ 0 });
}

void render_html_from(struct buffer *out, const json_t *document, struct html_origin origin)
{
    buffer_add_text(out, (const char *)html_before_document);
    html_data_add(out, document, origin);
    buffer_add_text(out, (const char *)html_after_document);
}

void render_report(struct buffer *out, const json_t *report, const char *format, size_t rows)
{
    struct page page = output_page(out, strcmp(format, "markdown") == 0);
    if (page.markdown || strcmp(format, "text") == 0)
        overview_add(&page, report, rows);
    else if (strcmp(format, "html") == 0)
        render_html(out, report);
    else if (strcmp(format, "folded") == 0)
        folded_add(out, report);
    else if (strcmp(format, "prometheus") == 0)
        prometheus_add(out, report, rows);
    else if (strcmp(format, "ncdu") == 0)
        ncdu_add(out, report);
    else
        json_add_document(out, report);
}
