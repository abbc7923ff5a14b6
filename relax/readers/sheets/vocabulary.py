"""The words of column titles and cells, in lower case and without accents. To teach a language, add its words here."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SIZES = {
    "length": _words(
        "length lengths len lg lgth l long lange laenge longueur largo longitud lunghezza lengte comprimento "
        "langd laengde længde lengde pituus dlugosc długosc delka hossz uzunluk длина довжина 長さ 长度 长 長 "
        "길이"
    ),
    "width": _words(
        "width widths wid wd w b wide breadth breite largeur larg ancho anchura larghezza breedte largura bredd "
        "bredde leveys szerokosc sirka szelesseg genislik ширина 幅 宽度 宽 寬 너비 폭"
    ),
    "depth": _words(
        "depth d deep tiefe profondeur profundidad fondo profondita diepte profundidade djup dybde glebokosc "
        "głebokosc hloubka глубина 奥行 奥行き 深度 깊이"
    ),
    "height": _words(
        "height hgt h ht high hohe hoehe hauteur alto altura altezza hoogte hojd højde høyde korkeus wysokosc "
        "vyska magassag yukseklik высота висота 高さ 高度 高 높이"
    ),
    "thickness": _words(
        "thickness thick thk t gauge dicke starke staerke epaisseur espesor grosor grueso spessore dikte "
        "espessura tjocklek tykkelse paksuus grubosc tloustka vastagsag kalinlik толщина товщина 厚さ 厚み 板厚 "
        "厚度 厚 두께"
    ),
    **{axis: _words(f"{axis} d{axis} size{axis} {axis}size dim{axis}") for axis in "xyz"},
    "size": _words(
        "size sizes dimension dimensions dim dims measurement measurements meas masse abmessung abmessungen "
        "grosse format taille medidas dimensiones dimensioni misure afmeting afmetingen wymiary размер размеры "
        "寸法 サイズ 尺寸"
    ),
    **{f"size{axis}": _words(f"size{axis} dim{axis} dimension{axis} axis{axis}") for axis in range(1, 9)},
}
OTHERS = {
    "copies": _words(
        "copies qty qnty qnt quantity quantities demand count amount pieces pcs units noofpieces numberofpieces "
        "noofparts maxcopies maxqty anzahl anz menge stuck stueck stuckzahl stueckzahl stk quantite qte cantidad "
        "cant unidades piezas quantita qta pezzi aantal stuks quantidade qtd qtde antal antall maara kpl ilosc "
        "liczba sztuk pocet mnozstvi darab mennyiseg adet miktar количество колво кількість 数量 個数 枚数 本数 "
        "件数 수량"
    ),
    "value": _words(
        "value profit price unitprice unitvalue worth wert preis prix valeur valor precio prezzo valore prijs "
        "waarde preco pris cena цена 価格 単価 单价"
    ),
    "weight": _words(
        "weight unitweight wt mass gewicht poids peso vikt vægt vekt paino waga hmotnost вес масса 重量 重さ 무게"
    ),
    "min_copies": _words("mincopies copiesmin minqty minquantity minimum min"),
    "max_weight": _words("maximumweight maxweight payload"),
    "rotate": _words(
        "rotate rotation rotations rotatable rotated rotating canrotate mayrotate allowrotation turn turnable "
        "drehen drehbar drehung pivoter rotar girar giro rotacion ruotare rotazione draaien draaibaar obrot "
        "поворот 回転 旋转"
    ),
    "oriented": _words("oriented norotate norotation"),
    "upright": _words("upright thissideup thiswayup keepupright aufrecht"),
    "grain": _words(
        "grain graindirection maserung faserrichtung maserrichtung fil sensdufil veta venatura nerf nerfrichting "
        "uslojenie usłojenie sloje текстура 木目 纹理"
    ),
    "material": _words(
        "material materials matl mat species wood timber substrate sheetmaterial sheettype boardtype werkstoff "
        "holzart dekor decor materiau materiaux matiere essence materiale materiaal materiał materiaali anyag "
        "malzeme материал матеріал 材質 材料 素材 材质 재질"
    ),
    "enabled": _words(
        "enabled enable active include included use selected aktiv aktiviert actif activo habilitado attivo "
        "actief ativo aktywny включено 有効"
    ),
    "disabled": _words("disabled disable inactive exclude excluded skip omit ignore ignored deaktiviert inaktiv"),
    "unit": _words("unit uom einheit unite unidad unita eenheid jednostka 単位 单位"),
    "name": _words(
        "name label part item box description desc partname itemname product piece component designation title "
        "bezeichnung beschreibung benennung teil bauteil artikel nom libelle nombre pieza descripcion producto "
        "nome descrizione naam omschrijving onderdeel namn navn nimi nazwa nazev название наименование деталь "
        "名前 名称 品名 部品"
    ),
    "id": _words("id sku"),
}
#: They count things, so they are copies only where no other column is.
PACKAGES = _words(
    "cartons ctns ctn boxes cases crates pallets packages pkgs parcels packs colli colis kartons paletten "
    "cajas bultos scatole dozen parts items panels bundles 箱数"
)
#: They number the rows or count copies; only the cells can tell.
NUMBERS = _words("no nr num number n nb nbr numero nummer 番号")
MAY_COUNT = _words("order instance instances by")
WANTED = _words("required req reqd needed need ordered off")
#: Beside another word of a title, these leave its meaning as it is.
FILLERS = NUMBERS | _words(
    "part parts item items box boxes piece pieces panel product carton ctn case package pkg cargo unit each "
    "of the to in is be can may allow allowed required req reqd needed need order ordered ship shipped make "
    "direction dir type name code overall outer outside external gross keep side de des du del della di la le "
    "da do van der teil teile bauteil platten platte piezas pieza pezzi erlaubt"
)
TOTALS = _words(
    "total totals tot sum subtotal extended gesamt summe insgesamt totale totales totaal totalt razem celkem "
    "итого всего 合計 合计 总"
)
#: "Pieces per carton" counts something else than copies.
PER = _words("per pro par por je")
#: Of two sets of sizes, the one that takes up room.
RAW = _words(
    "raw rough cut cutting blank oversize packed packing roh zuschnitt zuschnitts schnitt brut brute debit "
    "coupe corte bruto grezzo taglio zaag заготовки"
)
FINISHED = _words("finished finish final net inner inside fertig netto fini finie finale acabado finito")
#: With one of these, a word for a size or a count speaks of something else than the box.
ELSEWHERE = _words(
    "sheet sheets stock container bin truck available onhand remaining spare extra waste max maximum min "
    "minimum kerf blade trim margin allowance lager"
)
#: Rules of loading that no packing here obeys, by the yes or no that asks for nothing.
RULES = {
    True: _words("stackable stack stacking stapelbar gerbable empilable apilable impilabile stapelen tiltable"),
    False: _words(
        "fragile zerbrechlich fragil hazardous hazmat dangerous nonstackable unstackable bearing stackability "
        "nesting priority sequence stop eligibility above support layers"
    ),
}
HARMLESS = _words(
    "note notes comment comments remark remarks memo info tag tags reference ref code barcode ean upc hs "
    "serial index idx line row pos position drawing dwg revision rev url link image photo file colour color "
    "colours colors finish paint edge edges edging band banding edgeband edgebanding area volume vol cbm m2 "
    "m3 sqm sqft bf perimeter date time year status customer client supplier vendor project job order po "
    "invoice room location cabinet assembly module category author by cost costs currency instance instances "
    "layer notiz notizen bemerkung bemerkungen kommentar anmerkung hinweis farbe kante kanten flache volumen "
    "datum kunde auftrag projekt raum schrank remarque remarques commentaire commentaires couleur chant "
    "chants surface nota notas observaciones comentario comentarios canto cantos fecha cliente colore bordo "
    "opmerking opmerkingen kleur cor observacoes uwagi kolor poznamka примечание комментарии комментарий цвет "
    "кромка 備考 备注 色 颜色"
)

#: In a table of containers.
CONTAINERS = _words(
    "container containers bin bins sheet sheets board boards panel carton cartons box pallet truck platte behalter "
    "karton panneau conteneur tablero contenedor caja pannello"
)
COSTS = _words("cost costs unitcost kosten cout coste costo custo kostnad koszt стоимость 費用 成本")
STOCKS = _words(
    "stock instock available availability inventory onhand on hand lager lagerbestand bestand vorrat verfugbar "
    "disponible disponibles existencias scorta giacenza voorraad estoque 在庫 库存"
)
PAYLOADS = _words("payload maxweight maximumweight maxload nutzlast zuladung traglast tragkraft")
LIMITS = _words("max maximum limit capacity load maximal maximale maximo massimo")
MEASURES = _words("m m2 m3 sqm sqft sq ft kg lb area metre meter qm cbm")

YES = _words("yes y true 1 x ✓ ✔ on ja j wahr oui vrai si sim verdadero vero waar tak ano да はい 是 ○")
NO = _words("no n false 0 off nein falsch non faux nao falso nee onwaar nej nie ne нет いいえ 否")
#: Under a title for the grain: the part may turn.
ANY_GRAIN = NO | _words("any none either both free nograin na n/a - egal keine ohne aucun ninguna libre geen")
#: The grain runs along the part's length, or is at least fixed.
ALONG_GRAIN = YES | _words(
    "length lengthwise long l along with parallel fixed locked horizontal h vertical v langs laengs longueur "
    "largo longitudinal"
)
ACROSS_GRAIN = _words("width widthwise w short across cross crosswise quer largeur travers ancho transversal")
