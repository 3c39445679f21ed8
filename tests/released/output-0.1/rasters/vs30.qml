<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" classificationMin="200" classificationMax="800">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
          <item value="199.99998" color="#7a4510" label="&lt; 200" alpha="255" />
          <item value="259.999974" color="#a86f28" label="200–260" alpha="255" />
          <item value="359.999964" color="#cf9f56" label="260–360" alpha="255" />
          <item value="479.999952" color="#e6cf9a" label="360–480" alpha="255" />
          <item value="619.999938" color="#dfe5d6" label="480–620" alpha="255" />
          <item value="799.99992" color="#aec9c0" label="620–800" alpha="255" />
          <item value="inf" color="#74a39d" label="≥ 800" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>