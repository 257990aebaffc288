package report

const pageTemplate = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{.Title}}: plan report</title>
<style>
:root { --ink: #1c2733; --soft: #5c6b7a; --rule: #e1e6eb; --main: #2b6cb0; --tail: #d9772b; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0; background: #f3f5f7; color: var(--ink); font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
main { max-width: 980px; margin: 24px auto; padding: 40px 48px; background: #fff; border: 1px solid var(--rule); border-radius: 10px; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 30px; line-height: 1.2; }
h1::first-letter { text-transform: uppercase; }
h2 { margin: 36px 0 4px; padding-top: 20px; border-top: 1px solid var(--rule); font-size: 20px; break-after: avoid; }
h3 { margin: 18px 0 4px; font-size: 15px; break-after: avoid; }
p { margin: 4px 0 10px; }
small, .soft, figcaption, footer, th { color: var(--soft); font-weight: 400; }
small, figcaption, footer, th { font-size: 13px; }
td small { display: block; }
.verdict { margin: 18px 0; padding: 12px 16px; border-left: 4px solid; border-radius: 4px; }
.verdict b { text-transform: capitalize; }
.verdict p { margin: 0; }
.good { border-color: #2f855a; background: #eef8f1; }
.warn { border-color: #c98a12; background: #fdf6e4; }
.bad { border-color: #c53030; background: #fdeeee; }
.plain { border-color: var(--main); background: #edf3fa; }
.cards { display: flex; flex-wrap: wrap; gap: 16px; }
.cards div { flex: 1 1 40%; min-width: 220px; padding: 14px 16px; border: 1px solid var(--rule); border-radius: 8px; }
.cards b { display: block; font-size: 26px; line-height: 1.4; }
.cards small { display: block; }
.cards small::first-letter { text-transform: uppercase; }
summary { margin: 8px 0; color: var(--main); cursor: pointer; }
details th { position: sticky; top: 0; background: #fff; }
details td { padding: 3px 10px; }
details td + td, details th + th { text-align: right; }
dt { color: var(--soft); font-size: 13px; }
dd { margin: 0 0 4px; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; border-bottom: 1px solid var(--rule); text-align: left; overflow-wrap: break-word; }
th:first-child, td:first-child { padding-left: 0; }
tr, figure { break-inside: avoid; }
.n { text-align: right; white-space: nowrap; }
.gauge { width: 38%; min-width: 120px; }
.gauge div { position: relative; height: 14px; }
.gauge i { position: absolute; top: 0; height: 14px; background: #e6ecf2; }
.gauge .capped { border-right: 2px solid var(--soft); }
.gauge .value { top: 3px; height: 8px; min-width: 2px; background: var(--main); }
.tag { padding: 1px 8px; border-radius: 10px; background: #eef1f4; color: var(--soft); font-size: 12px; white-space: nowrap; }
.binding { background: #fdf0dc; color: #8a5200; }
.violated { background: #fbdcdc; color: #a01c1c; }
figure { margin: 0; }
figcaption { margin-top: 6px; }
svg { display: block; width: 100%; height: auto; font-size: 12px; fill: var(--soft); }
svg line { stroke: var(--rule); }
svg .axis { stroke: #9aa7b4; }
svg .mark { stroke: var(--ink); stroke-dasharray: 3 3; }
svg .marked { fill: var(--ink); }
svg rect { fill: #7fa8d4; }
svg .tail { fill: var(--tail); }
svg polyline { fill: none; stroke: var(--main); stroke-width: 1.8; stroke-linejoin: round; }
svg circle { fill: var(--main); }
footer { margin-top: 32px; padding-top: 12px; border-top: 1px solid var(--rule); }
@media (max-width: 640px) { main { margin: 0; padding: 20px 16px; border: 0; } .meaning { display: none; } }
@media print { body { background: none; font-size: 12px; } main { margin: 0; padding: 0; border: 0; } }
</style>
</head>
<body>
<main>
<small>Plan report</small>
<h1>{{.Title}}</h1>
{{with .Doc}}<p class="soft">{{.}}</p>{{end}}
<div class="verdict {{.Tone}}"><p><b>{{.Status}}.</b> {{.Verdict}}</p>{{with .Message}}<p class="soft">{{.}}</p>{{end}}</div>
{{range .Warnings}}<div class="verdict warn"><p><b>warning.</b> {{.}}</p></div>
{{end}}<div class="cards">{{range .Cards}}<div><small>{{.Title}}</small><b>{{.Value}}</b><small>{{.Detail}}</small></div>{{end}}</div>
{{- with .Plans}}
<h2>The plan</h2>
<p class="soft">Each bar is a decision, drawn within the range that its bounds allow.</p>
{{- range .}}
{{if .Name}}<h3>{{.Name}} <span class="soft">{{.Doc}}</span></h3>{{end}}
<div class="scroll"><table>
<tr><th>{{.Index}}<th class="n">value{{if and .Rows (index .Rows 0).Baseline}}<th class="n">on averages{{end}}<th class="gauge"><th class="n">lower bound<th class="n">upper bound<th>
{{- range .Rows}}
<tr><td>{{.Label}}<td class="n"><b>{{.Value}}</b>{{with .Baseline}}<td class="n soft">{{.}}{{end}}<td class="gauge"><div>
<i{{if .Capped}} class="capped"{{end}} style="left:{{printf "%.1f" .TrackFrom}}%;width:{{printf "%.1f" .TrackWidth}}%"></i>
<i class="value" style="left:{{printf "%.1f" .BarFrom}}%;width:{{printf "%.1f" .BarWidth}}%"></i></div>
<td class="n soft">{{.Low}}<td class="n soft">{{.High}}<td>{{with .AtBound}}<span class="tag">{{.}}</span>{{end}}
{{- end}}
</table></div>
{{with .Remark}}<p><small>{{.}}</small></p>{{end}}{{template "listing" .All}}
{{- end}}
{{- end}}
{{- with .Outcomes}}
<h2>Range of outcomes</h2>
{{range .}}{{template "chart" .}}{{end}}
{{- end}}
{{- with .Limits}}
<h2>Constraints and their prices</h2>
<p class="soft">A binding constraint holds the plan back. Its price is the change in the objective for each unit added to its limit, for small changes.</p>
<div class="scroll"><table>
<tr><th>constraint<th class="n">value<th class="n">limit<th class="n">slack<th class="n">price<th>state<th>
{{- range .}}
<tr><td>{{.Name}}{{with .Doc}}<small>{{.}}</small>{{end}}<td class="n">{{.Value}}{{with .Interval}}<small>{{.}}</small>{{end}}
<td class="n">{{.Limit}}<td class="n">{{.Slack}}<td class="n"><b>{{.Price}}</b><td><span class="tag {{.State}}">{{.State}}</span><td class="meaning"><small>{{.Meaning}}</small>
{{- end}}
</table></div>
{{- end}}
{{template "listing" .AllLimits}}
{{- with .Reports}}
<h2>Other measures</h2>
<div class="scroll"><table>
<tr><th>measure<th class="n">estimate<th class="n">95% interval
{{- range .}}
<tr><td>{{.Name}}{{with .Doc}}<small>{{.}}</small>{{end}}<td class="n"><b>{{.Value}}</b><td class="n soft">{{.Interval}}
{{- end}}
</table></div>
{{- end}}
{{template "listing" .AllReports}}
{{- with .Convergence}}
<h2>Convergence of the search</h2>
{{template "chart" .}}
{{- end}}
{{- with .Inputs}}
<h2>What went in</h2>
<dl>{{range .}}<dt>{{.Title}}{{range .Values}}<dd><code>{{.}}</code>{{end}}{{end}}</dl>
{{- end}}
{{- with .Notes}}
<h2>Notes on the data</h2>
<ul class="soft">{{range .}}<li>{{.}}{{end}}</ul>
{{- end}}
<footer>{{.Footer}}</footer>
</main>
</body>
</html>
{{define "listing"}}{{with .}}<details><summary>{{.Summary}}</summary>
<table><tr>{{range .Header}}<th>{{.}}{{end}}{{.Rows}}
</table></details>{{end}}{{end}}
{{define "chart"}}<figure>
<h3>{{.Title}}</h3>
<svg viewBox="0 0 880 242" role="img" aria-label="{{.Title}}">
{{- range .YTicks}}
<line x1="72" x2="864" y1="{{.At}}" y2="{{.At}}"/><text x="65" y="{{.At}}" dy="4" text-anchor="end">{{.Text}}</text>
{{- end}}
{{- range .Bars}}
<rect{{if .Tail}} class="tail"{{end}} x="{{.X}}" y="{{.Y}}" width="{{printf "%.1f" .Width}}" height="{{printf "%.1f" .Height}}"/>
{{- end}}
<line class="axis" x1="72" x2="864" y1="200" y2="200"/>
{{- range .XTicks}}
<line class="axis" x1="{{.At}}" x2="{{.At}}" y1="200" y2="204"/><text x="{{.At}}" y="218" text-anchor="middle">{{.Text}}</text>
{{- end}}
{{- range .Marks}}
<line class="mark" x1="{{.X}}" x2="{{.X}}" y1="22" y2="200"/><text class="marked" x="{{.X}}" y="16" text-anchor="{{.Anchor}}">{{.Text}}</text>
{{- end}}
{{with .Line}}<polyline points="{{.}}"/>{{end}}{{range .Dots}}<circle cx="{{.X}}" cy="{{.Y}}" r="2.4"/>{{end}}
<text x="53%" y="237" text-anchor="middle">{{.XTitle}}</text>
</svg>
<figcaption>{{.Caption}}</figcaption>
</figure>{{end}}`
